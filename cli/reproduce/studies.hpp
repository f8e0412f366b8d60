#pragma once

#include <array>
#include <string_view>

#include "reproduce/findings.hpp"

namespace tabopt::cli::paper {

class Lab;

// Each is defined in the file of its name.
Findings schemes(Lab& lab);
Findings motivation(Lab& lab);
Findings gamma_family(Lab& lab);
Findings alpha_trade_off(Lab& lab);
Findings four_stage_search(Lab& lab);
Findings square_wave(Lab& lab);
Findings time_step(Lab& lab);
Findings space_time(Lab& lab);
Findings riemann(Lab& lab);
Findings explosion(Lab& lab);
Findings shear_layer(Lab& lab);
Findings vortex(Lab& lab);

struct Study {
  std::string_view name;  ///< For --only.
  std::string_view title;
  std::string_view source;  ///< The part of the paper.
  Findings (*run)(Lab&);
};

/// In the order of the report.
inline constexpr std::array<Study, 12> studies = {
    {{"schemes", "The schemes", "Table 1, the TVD theorem", schemes},
     {"motivation", "The motivating oscillations", "Figure 1", motivation},
     {"gamma", "The γ family", "Lemma on TVD3", gamma_family},
     {"alpha", "The α trade-off of TVD3", "Figures 2 and 3", alpha_trade_off},
     {"search", "The four-stage search", "Section 3.3.2", four_stage_search},
     {"square", "The square wave", "Figures 4 and 5", square_wave},
     {"time-step", "The choice of time step", "Table 2", time_step},
     {"space-time", "The space-time errors", "Table 3", space_time},
     {"riemann", "The Riemann problems", "Figures 6 and 7", riemann},
     {"explosion", "The explosion", "Figures 8 and 9", explosion},
     {"shear-layer", "The double shear layer", "Figure 10, Table 4", shear_layer},
     {"vortex", "The vortex", "Figure 11, Table 5", vortex}}};

}  // namespace tabopt::cli::paper
