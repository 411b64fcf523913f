# SPDX-License-Identifier: GPL-3.0-or-later
"""Each way to install, tried with the sources and the build gone: `./run test-install`."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from companion import write_flowgraph
from gnuradio import viterbi
from shared_data import ROOT

SOURCES = "CMakeLists.txt LICENSE README.md benchmarks cmake docs examples grc include lib"
SOURCES += " pyproject.toml python run tests tools"
IN_CONDA = (Path(sys.prefix) / "conda-meta").is_dir()
CLEAN = {"PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}
if IN_CONDA:
    CLEAN |= {"PATH": f"{sys.prefix}/bin:/usr/bin:/bin", "CONDA_PREFIX": sys.prefix}
    CLEAN |= {"CMAKE_PREFIX_PATH": sys.prefix}


class User:
    """Works in an empty folder, with a clean environment."""

    def __init__(self, home):
        self.home = home
        self.profile = ""

    def shell(self, command, check=True):
        result = subprocess.run(
            ["bash", "-ec", f"{self.profile}\n{command}"],
            cwd=self.home,
            env={"HOME": str(self.home), **CLEAN},
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0 or not check, result.stdout + result.stderr
        return result.stdout

    def follow_the_doctor(self, prefix, python=sys.executable):
        self.profile += f"export PATH={prefix}/bin:$PATH\n"
        fixes = re.findall(r"fix: (export .*)", self.shell("gr_viterbi doctor", check=False))
        self.profile += "\n".join(fixes) + "\n"
        assert "FAIL" not in self.shell("gr_viterbi doctor")
        assert "free distance:      10" in self.shell("gr_viterbi info ccsds")

        shutil.copy(ROOT / "examples" / "bpsk_link.grc", self.home)
        output = self.shell(f"grcc bpsk_link.grc && {python} bpsk_link.py --ebn0-db 9")
        assert "\n0 errors in 1000000 bits" in output


@pytest.fixture
def user(tmp_path):
    (tmp_path / "home").mkdir()
    return User(tmp_path / "home")


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    folder = tmp_path / "checkout"
    folder.mkdir()
    subprocess.run(["cp", "-r", *SOURCES.split(), folder], cwd=ROOT, check=True)
    for name in "PYTHONPATH", "GRC_BLOCKS_PATH":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count()))
    if shutil.which("ccache"):  # builds that are laid out like the main one come from its cache
        monkeypatch.setenv("CMAKE_GENERATOR", "Unix Makefiles")
        monkeypatch.setenv("CXX", os.environ.get("CXX", "c++"))
        monkeypatch.setenv("CMAKE_CXX_COMPILER_LAUNCHER", "ccache")
        monkeypatch.setenv("CCACHE_BASEDIR", str(folder))
    return folder


def call(*command, **settings):
    subprocess.run(list(map(str, command)), check=True, **settings)


def build(checkout, prefix):
    call("cmake", "-S", checkout, "-B", checkout / "build", f"-DCMAKE_INSTALL_PREFIX={prefix}")
    call("cmake", "--build", checkout / "build")
    return checkout / "build"


def run_generated_cpp(user, prefix):
    """Every C++ block is compiled, and a chain of them must give its input back."""
    message = bytes(range(256))
    (user.home / "in").write_bytes(message)
    punctured = {"code": "custom", "custom_code": "171,133:puncture=1101", "packed": "True"}
    tagged = {"termination": "tail_biting", "length_tag": '"frame"', "packed": "True"}
    chain = [
        ("blocks_file_source", {"type": "byte", "file": '"in"', "repeat": "False"}),
        ("viterbi_encoder", punctured),
        ("viterbi_decoder", {**punctured, "input": "hard", "start_state": "0"}),
        ("viterbi_encoder", {"packed": "True"}),
        ("viterbi_auto_decoder", {"input": "hard", "packed": "True"}),
        (
            "blocks_stream_to_tagged_stream",
            {"type": "byte", "packet_len": "16", "len_tag_key": '"frame"'},
        ),
        ("viterbi_tagged_encoder", tagged),
        ("viterbi_tagged_decoder", {**tagged, "input": "hard"}),
        ("blocks_file_sink", {"type": "byte", "file": '"out"'}),
    ]
    others = [
        "sync_encoder",
        "sync_decoder",
        "pdu_encoder",
        "pdu_decoder",
        "ccsds_encoder",
        "ccsds_decoder",
        "link_encoder",
        "link_decoder",
        "link_pdu_decoder",
        "soft_decoder",
        "tcm_encoder",
        "tcm_decoder",
    ]
    write_flowgraph(user.home, chain, output_language="cpp")
    user.shell("grcc trial.grc")
    # The other blocks need partners to be valid in a flowgraph; it is enough that they are made.
    made = user.shell(f"{sys.executable} {ROOT}/tests/support/cpp_templates.py {' '.join(others)}")
    with (user.home / "trial" / "trial.cpp").open("a") as source:
        source.write(made)
    if IN_CONDA:  # GRC asks for every component of GNU Radio, and this environment has only some
        project = user.home / "trial" / "CMakeLists.txt"
        project.write_text(re.sub(r"COMPONENTS[^)]*", "COMPONENTS blocks", project.read_text()))
    user.shell(f"cmake -S trial -B made -DCMAKE_PREFIX_PATH={prefix} && make -C made && made/trial")
    assert (user.home / "out").read_bytes() == message


def test_cmake(checkout, user, tmp_path):
    prefix, scratch = tmp_path / "prefix", tmp_path / "scratch"
    with (checkout / "include/gnuradio/viterbi/decoder.h").open("a") as header:
        header.write("// An edited header must not put the bindings out of step.\n")
    folder = build(checkout, prefix)
    one_test = os.environ | {"PYTEST_ADDOPTS": "tests/test_released.py -k pickles_load_whole"}
    call("ctest", "--output-on-failure", "--no-tests=error", cwd=folder, env=one_test)
    call("cmake", "--install", folder)
    call("cmake", "--install", folder, "--prefix", scratch)
    call("cmake", "--build", folder, "--target", "uninstall")
    assert [path for path in scratch.rglob("*") if path.is_file() or "viterbi" in path.name] == []
    shutil.rmtree(checkout)

    user.follow_the_doctor(prefix)
    abi = viterbi.__version__.rpartition(".")[0]
    assert len(list(prefix.rglob(f"libgnuradio-viterbi*.so.{abi}"))) == 2
    user.shell(
        f"cmake -S {ROOT}/tests/cpp/consumer -B consumer -DCMAKE_PREFIX_PATH={prefix}\n"
        "make -j 2 -C consumer && consumer/uses_codec && consumer/uses_blocks"
    )
    run_generated_cpp(user, prefix)


@pytest.mark.skipif(IN_CONDA or not shutil.which("dpkg-deb"), reason="not a Debian system")
def test_deb(checkout, user, tmp_path):
    call("cpack", cwd=build(checkout, "/usr"))
    (package,) = (checkout / "build").glob("*.deb")
    needs = subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    for name in "gnuradio,", "libgnuradio-fec", "python3-scipy", "python3-soundfile":
        assert name in needs
    call("dpkg-deb", "--extract", package, tmp_path / "root")  # a test must not change the system
    shutil.rmtree(checkout)
    assert (tmp_path / "root/usr/lib/python3/dist-packages/gnuradio/viterbi").is_dir()
    user.follow_the_doctor(tmp_path / "root/usr")


def test_pip(checkout, user, tmp_path):
    venv = tmp_path / "venv"
    call(sys.executable, "-m", "venv", "--system-site-packages", venv)
    call(venv / "bin/pip", "install", f"--config-settings=build-dir={checkout}/build", checkout)
    shutil.rmtree(checkout)
    user.shell(f"{venv}/bin/python -c 'from gnuradio import viterbi; viterbi.decoder(\"ccsds\")'")
    user.follow_the_doctor(venv, venv / "bin/python")
    assert f"Version: {viterbi.__version__}\n" in user.shell("pip show gr-viterbi")

    if not IN_CONDA and int(user.shell("pkg-config --modversion pybind11").split(".")[1]) < 12:
        call(venv / "bin/pip", "install", "numpy>=2")  # as pip may do for another package
        assert "pip install 'numpy<2'" in user.shell("gr_viterbi doctor", check=False)


def test_an_installed_copy_does_not_hide_the_build(tmp_path):
    (tmp_path / "gnuradio" / "viterbi").mkdir(parents=True)
    (tmp_path / "gnuradio" / "viterbi" / "__init__.py").write_text("raise ImportError")
    (tmp_path / "gnuradio" / "__init__.py").write_text(
        "import pkgutil; __path__ = pkgutil.extend_path(__path__, __name__)"  # as GNU Radio's does
    )
    source = f"import sys; sys.path.insert(2, {str(tmp_path)!r}); from gnuradio import viterbi"
    call(sys.executable, "-c", source)


def configure(checkout, *options):
    """Whether CMake succeeded, and its messages on one line."""
    command = ["cmake", "-S", checkout, "-B", checkout / "build", *options]
    result = subprocess.run(command, capture_output=True, text=True)
    return result.returncode == 0, " ".join(result.stderr.split())


def write_header(path, text):
    path.parent.mkdir(parents=True)
    path.write_text(text)
    return path.parents[1]


def test_another_pybind11_is_refused(checkout, tmp_path):
    text = '#define PYBIND11_INTERNALS_ID "__pybind11_internals_v99__"\n'
    fake = write_header(tmp_path / "include/pybind11/pybind11.h", text)
    worked, said = configure(checkout, f"-DPYBIND11_INCLUDE_DIR={fake}")
    assert not worked
    assert re.search("v99.*conda install" if IN_CONDA else "v99.*apt install pybind11-dev", said)


def test_missing_boost_is_named(checkout):
    worked, said = configure(checkout, "-DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON")
    assert not worked
    assert "Boost's headers are missing" in said


@pytest.fixture
def old_highway(tmp_path):
    """The options for a system whose Highway is too old."""
    text = "#define HWY_MAJOR 1\n#define HWY_MINOR 0\n#define HWY_PATCH 1\n"
    folder = write_header(tmp_path / "old/hwy/highway.h", text)
    return "-DVITERBI_CODEC_ONLY=ON", f"-DHIGHWAY_INCLUDE_DIR={folder}"


def test_another_highway_is_fetched_for_an_old_one(checkout, tmp_path, old_highway):
    copy = tmp_path / "fetched"
    shutil.copytree(Path(sys.prefix, "include/hwy"), copy / "hwy")
    options = "-GUnix Makefiles", f"-DFETCHCONTENT_SOURCE_DIR_HIGHWAY={copy}"
    worked, said = configure(checkout, *old_highway, *options)
    assert worked, said
    assert "Highway 1.0.1 is older than 1.0.2" in said
    call(
        "make",
        "-C",
        checkout / "build/lib",
        *[f"codec/kernels/targets/{one}.i" for one in ("sse4", "neon")],
    )
    assert any(f"{copy}/hwy/highway.h" in path.read_text() for path in checkout.rglob("*.cc.i"))


def test_a_highway_archive_must_be_the_pinned_one(checkout, tmp_path, old_highway):
    archive = shutil.make_archive(tmp_path / "highway", "gztar", tmp_path / "old")
    worked, said = configure(checkout, *old_highway, f"-DVITERBI_HIGHWAY_ARCHIVE={archive}")
    assert not worked
    assert "does not match expected value" in said


@pytest.mark.skipif(IN_CONDA, reason="the peers come from Debian's packages")
def test_the_benchmark_runs_with_no_git_history(checkout):
    command = [checkout / "run", "bench", "--only", "^Encoder", "--rounds", "1"]
    assert re.search(r"\| Encoder.*\| \d", subprocess.check_output(command, text=True))
