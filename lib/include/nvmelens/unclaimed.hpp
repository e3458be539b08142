#pragma once

#include <optional>
#include <span>
#include <vector>

#include "nvmelens/host.hpp"
#include "nvmelens/verdict.hpp"

// NVMe controllers on the PCI bus that the nvme driver does not hold.

namespace nvmelens {

/// Host::unclaimed_controllers(), with the host's name and time.
std::optional<BusScan> scan_bus(const Host& host);

/// Keeps only the newest scan of each host. Scans with an empty or anonymized host name are all kept.
void keep_current(std::vector<BusScan>& scans);

/// Makes a finding for each controller without a driver. Controllers held by another driver are listed as not examined.
Verdict judge_unclaimed(std::span<const BusScan> scans);

/// The findings for controllers that lack a driver in `after` but did not in `before`.
std::vector<Finding> newly_driverless(std::span<const BusScan> before, std::span<const BusScan> after);

}  // namespace nvmelens
