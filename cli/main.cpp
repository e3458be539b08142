#include "cli/shell/run.hpp"
#include "plugins.hpp"

int main(int count, char** words) {
    return nvmelens::cli::run(nvmelens::cli::program(), {words + (count > 0 ? 1 : 0), words + count});
}
