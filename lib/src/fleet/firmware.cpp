// Finds the firmware revisions whose share of alarms stands out from the rest of their model's.
//
// Each revision gets Fisher's exact test, one-sided. A fleet has hundreds of revisions, so the p-values are corrected
// as by Bonferroni, but with the chance that each revision really has of a result as extreme. That chance is 0 for
// most, which have too few drives or alarms; dividing by the number of revisions would hide nearly everything.

#include <algorithm>
#include <cmath>
#include <map>

#include "fleet/parts.hpp"

namespace nvmelens {
namespace {

/// One or two alarms can be one bad host or one bad delivery.
constexpr std::size_t fewest_alarms_to_stand_out = 3;
/// The most that the chance may be of any revision in the fleet standing out, if firmware makes no difference.
constexpr double fleet_false_alarm_chance = 0.05;

/// Gives the logarithms of binomial coefficients. std::lgamma() is not thread-safe.
class LogBinomials {
public:
    double operator()(std::size_t all, std::size_t chosen) {
        while (log_factorials_.size() <= all) {
            log_factorials_.push_back(log_factorials_.back() + std::log(static_cast<double>(log_factorials_.size())));
        }
        return log_factorials_[all] - log_factorials_[chosen] - log_factorials_[all - chosen];
    }

private:
    std::vector<double> log_factorials_{0};
};

/// For each p-value that a revision could get, the chance of getting it, summed over the fleet's revisions.
using ChanceByPValue = std::map<double, double>;

/// Adds what the revision's test could give to `possible`. Returns the p-value that it does give, if it has one.
std::optional<double> test_revision(const FleetModel& model, const FirmwareCount& revision, LogBinomials& log_choose,
                                    ChanceByPValue& possible) {
    // Drives of unknown health are neither in alarm nor sound, so they are left out.
    const std::size_t judged = model.drive_count - model.unknown_count;
    const std::size_t running = revision.drive_count - revision.unknown_count;
    const std::size_t sound = judged - model.alarm_count;
    const std::size_t fewest = std::max(fewest_alarms_to_stand_out, running - std::min(running, sound));
    std::optional<double> observed;
    double p_value = 0;
    for (std::size_t alarms = std::min(running, model.alarm_count); alarms >= fewest; --alarms) {
        const double chance = std::exp(log_choose(model.alarm_count, alarms) + log_choose(sound, running - alarms) -
                                       log_choose(judged, running));
        p_value += chance;
        possible[p_value] += chance;
        if (alarms == revision.alarm_count) {
            observed = p_value;
        }
    }
    return observed;
}

/// The smallest p-value that chance reaches too often, somewhere in the fleet.
double first_unconvincing(const ChanceByPValue& possible) {
    constexpr double rounding = 1e-9;
    double total = 0;
    for (const auto& [p_value, chance] : possible) {
        total += chance;
        if (total > fleet_false_alarm_chance * (1 - rounding)) {
            return p_value * (1 - rounding);  // so that p-values which differ only by rounding go together
        }
    }
    return fleet_false_alarm_chance;
}

}  // namespace

void mark_firmware_that_stands_out(std::vector<FleetModel>& models) {
    LogBinomials log_choose;
    ChanceByPValue possible;
    std::vector<std::pair<FirmwareCount*, double>> p_values;
    for (FleetModel& model : models) {
        for (FirmwareCount& revision : model.firmware) {
            // A failure mode's revision, such as ERRORMOD, is the result of a failure and not firmware that was chosen.
            if (model.model.empty() || revision.revision.empty() || is_failure_mode(revision.revision)) {
                continue;
            }
            if (const std::optional<double> p_value = test_revision(model, revision, log_choose, possible)) {
                p_values.emplace_back(&revision, *p_value);
            }
        }
    }
    const double limit = first_unconvincing(possible);
    for (const auto& [revision, p_value] : p_values) {
        revision->stands_out = p_value < limit;
    }
}

}  // namespace nvmelens
