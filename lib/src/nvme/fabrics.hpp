#pragma once

#include "nvmelens/drive.hpp"

namespace nvmelens {

/// Lists the fabrics instead of testing for "pcie": other local transports exist, such as "apple-nvme".
inline bool over_fabrics(const Drive& drive) {
    const std::string& transport = drive.node().controller().transport;
    return transport == "tcp" || transport == "rdma" || transport == "fc" || transport == "loop";
}

}  // namespace nvmelens
