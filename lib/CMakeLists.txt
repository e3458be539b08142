file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/libnvme[0-9]\\.cpp$")
add_library(nvmelens STATIC ${sources} src/host/libnvme${NVMELENS_LIBNVME_MAJOR}.cpp)
# libnvme's headers define many short macros, and libnvme 1 has its own copy of the kernel's structs.
set_source_files_properties(src/host/libnvme${NVMELENS_LIBNVME_MAJOR}.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_library(nvmelens::nvmelens ALIAS nvmelens)
target_compile_features(nvmelens PUBLIC cxx_std_20)
target_include_directories(nvmelens PRIVATE src PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(nvmelens SYSTEM PRIVATE ${LIBNVME_INCLUDE_DIR})
target_link_libraries(nvmelens PRIVATE
    $<BUILD_INTERFACE:${NVMELENS_LIBNVME}> $<INSTALL_INTERFACE:${NVMELENS_LIBNVME_NAME}> Threads::Threads
    $<BUILD_INTERFACE:nvmelens-fmt> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
nvmelens_precompile(nvmelens)
set_source_files_properties(src/base/formatter.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

# nlohmann_json's parser calls several small functions for each character, and g++ inlines them only if it is told to.
set(inlining -O3 $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=400 --param=max-inline-insns-auto=80
    --param=large-function-growth=800>)
set_source_files_properties(src/fields/json_reader.cpp PROPERTIES
                            COMPILE_OPTIONS "$<$<CONFIG:Release>:${inlining}>" SKIP_PRECOMPILE_HEADERS ON)
