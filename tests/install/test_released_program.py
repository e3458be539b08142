"""The command-line tool of a release is the largest program written against that release's library."""

import json
import os
import subprocess
import sys

import pytest
from released import RELEASES
from tool import FIXTURE, ROOT, other_tool

# Unoptimized and in few large units, which is the fastest to compile.
PROJECT = """
cmake_minimum_required(VERSION 3.22)
project(released VERSION {version} LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 30)
add_compile_options(-Wall -Wextra -Werror -Wno-missing-field-initializers)
find_package(nvmelens REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
add_library(nvmelens ALIAS nvmelens::nvmelens)
{tool}
"""
# What each release's cli/CMakeLists.txt expects of the project around it.
TOOL = {
    "0.1.0": "add_subdirectory(cli)",
    "0.2.0": """
find_package(CLI11 REQUIRED)
add_library(nvmelens-fmt INTERFACE)
target_link_libraries(nvmelens-fmt INTERFACE fmt::fmt)
function(nvmelens_precompile target)
endfunction()
add_subdirectory(cli)
# Their private names clash with those of other files.
set_source_files_properties(plugins/decode/saved_page.cpp plugins/fleet/summary.cpp plugins/inventory/list_table.cpp
                            DIRECTORY cli PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
""",
}


def require_commit(commit):
    try:
        other_tool("git", "-C", ROOT, "cat-file", "-e", commit)
    except (FileNotFoundError, subprocess.CalledProcessError):
        reason = f"git cannot show commit {commit} here; install git, and clone with the whole history"
        if os.environ.get("CI") == "true":
            pytest.fail(f"{reason}. CI may not skip this test", pytrace=False)
        pytest.skip(reason)


@pytest.fixture(scope="module")
def program(version, prefix, tmp_path_factory):
    commit, source = RELEASES[version].commit, tmp_path_factory.mktemp("released")
    require_commit(commit)
    other_tool("tar", "-x", "-C", source, input=other_tool("git", "-C", ROOT, "archive", commit, "cli", "plugins"))
    (source / "CMakeLists.txt").write_text(PROJECT.format(version=version, tool=TOOL[version]))
    other_tool("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    other_tool("cmake", "--build", source / "build", "--parallel", os.cpu_count())
    return source / "build/nvmelens"


@pytest.mark.parametrize("version", RELEASES, scope="module")
def test_the_released_tool_builds_against_this_library_and_gives_the_released_answers(version, program):
    answers = f"{ROOT}/tests/cli/test_released.py::test_released_command_lines_get_the_released_answers[{version}]"
    done = subprocess.run([sys.executable, "-m", "pytest", "-q", answers], capture_output=True, text=True,
                          env=os.environ | {"NVMELENS": str(program), "NVMELENS_IS_RELEASED_TOOL": version})
    assert done.returncode == 0, done.stdout

    # 0.1.0 saved a NOWS of 0 as one block. The library no longer reads it so, and later tools allow for that.
    compared = subprocess.run([program, "diff", ROOT / "tests/fixtures/inventory-v1.json", FIXTURE, "-o", "json"],
                              capture_output=True)
    changes = [each for each in json.loads(compared.stdout)["result"]["findings"] if each["severity"] != "info"]
    assert [each["message"] for each in changes] == (
        ["namespace 1: alignment.write.optimal_bytes went from 4 KiB to -"] if version == "0.1.0" else [])


@pytest.mark.parametrize("ci, outcome", [("true", pytest.fail.Exception), ("", pytest.skip.Exception)])
@pytest.mark.parametrize("lacking", ["commit", "git"])
def test_a_guard_that_cannot_run_is_skipped_only_outside_ci(monkeypatch, tmp_path, lacking, ci, outcome):
    monkeypatch.setenv("CI", ci)
    if lacking == "git":
        monkeypatch.setenv("PATH", str(tmp_path))
    # Both are caught, since a skip that got out would skip this test.
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as raised:
        require_commit("f" * 40)
    assert raised.type is outcome
