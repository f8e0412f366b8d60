#include "tune/training.hpp"

namespace tabopt {

Problem tuning_constraints() {
  return {};
}

namespace optimizer {

void check_training(Family /*family*/, const TuneOptions& /*options*/) {}

Trained train(Runner& /*runner*/, const TrainingSet& /*set*/, const TuneOptions& /*options*/,
              const Deadline& /*deadline*/) {
  return {{}, 0, "Training found no scheme.", {}};
}

}  // namespace optimizer
}  // namespace tabopt
