#pragma once

#include "cli/model/arguments.hpp"
#include "nvmelens/create_namespace.hpp"

// The command line of `ns create`, in its own form (--size) and in nvme-cli's (--nsze).

namespace nvmelens::cli {

std::vector<Option> create_options();

/// Throws Error (usage) if the options contradict each other, or ask for a kind of namespace that is not made here.
NewNamespace requested_namespace(const Arguments& arguments);

}  // namespace nvmelens::cli
