# Not pkg-config: Debian's libnvme.pc requires packages that libnvme-dev does not depend on.
find_path(LIBNVME_INCLUDE_DIR libnvme.h REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(Threads REQUIRED)

# fmt's headers alone. Its code is compiled once, in lib/src/base/formatter.cpp, which says why.
add_library(nvmelens-fmt INTERFACE)
target_include_directories(nvmelens-fmt SYSTEM INTERFACE
    $<TARGET_PROPERTY:fmt::fmt-header-only,INTERFACE_INCLUDE_DIRECTORIES>)

if(NVMELENS_STATIC)
    find_library(LIBNVME_ARCHIVE libnvme.a REQUIRED)
    set(NVMELENS_LIBNVME ${LIBNVME_ARCHIVE})
else()
    find_library(LIBNVME_LIBRARY nvme REQUIRED)
    set(NVMELENS_LIBNVME ${LIBNVME_LIBRARY})
endif()
