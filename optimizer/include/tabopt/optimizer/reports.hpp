#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/pareto.hpp>
#include <tabopt/tableau/figure.hpp>
#include <tabopt/tableau/file_uses.hpp>

// What the commands `search` and `pareto` print and write.

namespace tabopt {

/// The object under the key "step" of a search.
std::string render_json(const StepReport& step);

/// Where a front was written, for its reports to name.
struct FrontFiles {
  std::optional<std::filesystem::path> folder{};
  std::optional<std::filesystem::path> plot{};
};

/// The files that `save_front` may write for so many points, to be checked before the work.
std::vector<FileUse> front_outputs(const std::filesystem::path& folder, int points);

/// Writes each scheme and front.csv into a folder that exists. Returns warnings.
std::vector<std::string> save_front(const ParetoSummary& summary, const std::filesystem::path& folder);

std::string render_text(const ParetoSummary& summary, const FrontFiles& files = {}, std::size_t width = 100);
std::string render_json(const ParetoSummary& summary, const FrontFiles& files = {});

/// The front beside the schemes of Michel-Dansac and Thomann. It has no panels if the front is empty.
plot::Figure front_figure(const Problem& problem, const ParetoSummary& summary);

}  // namespace tabopt
