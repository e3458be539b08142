if(CMAKE_SIZEOF_VOID_P LESS 8)
    message(FATAL_ERROR "nvmelens needs a 64-bit target: it keeps NVMe's counters in 128-bit integers")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Designated initializers leave the members that they do not name at their defaults, on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wno-missing-field-initializers)
add_compile_options(-fstack-protector-strong -ffunction-sections -fdata-sections -fno-semantic-interposition)
add_link_options(-Wl,--gc-sections,-z,relro,-z,now)
if(PROJECT_IS_TOP_LEVEL)
    string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
endif()
if(NVMELENS_WERROR)
    add_compile_options(-Werror)
endif()
if(NVMELENS_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=address,undefined)
endif()
if(NVMELENS_FUZZERS)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Static libraries need not wait for each other.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)

# Most of a file's compile time goes into the standard library's templates and the report's copy functions, again for
# each file. One large unit does that work once; its price is that two private things in it cannot have the same name.
# Without it, precompiled headers save a part of the work.
function(nvmelens_share_compilation target)
    if(NVMELENS_UNITY)
        set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    else()
        nvmelens_precompile(${target})
    endif()
endfunction()

function(nvmelens_precompile target)
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <chrono> <deque> <functional> <map> <memory>
                              <optional> <set> <span> <string> <variant> <vector> <fmt/core.h> ${ARGN})
endfunction()
