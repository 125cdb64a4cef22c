"""What the packages and deploy/ are made of. `make deb-test` tests the packages themselves."""

import configparser
import json
import re
from pathlib import Path

import pytest
import yaml
from support.environment import BUILD, ROOT
from support.installation import make, plain_round_only, run
from support.namespace import Namespace, tool
from support.node import gnb
from support.ric import DAEMONS

pytestmark = plain_round_only

LYRIC = BUILD / "bin/lyric"
DEPLOY = ROOT / "deploy"
# As Bash calls a completion: with the program, the word that is being typed, and the one before.
COMPLETE = 'source "$0"; COMP_LINE=$1; COMP_POINT=${#1}; _lyric "${@:2}"; echo "${COMPREPLY[@]}"'


@pytest.fixture(scope="module")
def generated():
    make("all", "service-files")


@pytest.fixture(scope="module")
def defaults():
    return dict(re.findall(r"^(\S+) = (.*)$", run(LYRIC, "settings"), re.MULTILINE))


@pytest.fixture(scope="module")
def commands():
    return re.findall(r"^  ([a-z-]+) ", run(LYRIC, "--help").partition("\nOptions")[0], re.MULTILINE)


def rendered(page):
    source = BUILD / f"share/man/man{page[-1]}" / page
    assert run(tool("groff"), "-man", "-Tutf8", "-ww", "-z", source) == ""
    return run(tool("groff"), "-man", "-Tascii", "-P-cbou", "-rLL=1000n", source)


def words(text):
    return set(text.replace("`", "").split()) - {"Usage:", "Options:"}


def test_the_units_are_sound_and_hardened(generated, tmp_path):
    for unit in (BUILD / "systemd").iterdir():
        (tmp_path / unit.name).write_text(unit.read_text().replace("/usr/bin/", f"{BUILD}/bin/"))
    services = [tmp_path / f"lyric-{name}.service" for name in DAEMONS]
    assert set(tmp_path.iterdir()) == {tmp_path / "lyric.target", *services}
    analyze = tool("systemd-analyze")
    assert run(analyze, "verify", "--man=no", "--recursive-errors=no", *tmp_path.iterdir()) == ""
    run(analyze, "security", "--offline=yes", "--threshold=20", *services)


def test_the_manual_has_every_word_of_help_and_every_setting(generated, commands, defaults):
    parts = re.split(r"^   (\S+)\n", rendered("lyric.1"), flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2]))
    assert list(sections) == commands and {"up", "encode"} < set(commands)
    for name, section in sections.items():
        assert words(run(LYRIC, name, "--help")) - words(parts[0] + section) == set(), name
    for page in ("lyric-e2sim.1", *(f"lyric-{name}.8" for name in DAEMONS)):
        assert words(run(BUILD / "bin" / page[:-2], "--help")) - words(rendered(page)) == set(), page

    settings = " ".join(rendered("lyric.ini.5").split())
    for name, value in defaults.items():
        section, key = name.split(".")
        assert f" {key}{value and ' = '}{value} " in settings.partition(f" [{section}]")[2], name


def test_the_settings_file_sets_nothing_and_shows_every_default(generated, defaults, tmp_path):
    def values(text):
        (tmp_path / "lyric.ini").write_text(text)
        # It reads the settings before it finds that no RIC runs.
        assert "no RIC runs" in run(LYRIC, "status", "--dir", tmp_path, status=3)
        ini = configparser.ConfigParser(interpolation=None)
        ini.read_string(text)
        return {f"{section}.{key}": value for section in ini for key, value in ini[section].items()}

    shipped = (BUILD / "etc/lyric.ini").read_text()
    assert values(shipped) == {}
    assert values(re.sub(r"^#(?=\w)", "", shipped, flags=re.MULTILINE)) == defaults


def test_completion(ric, commands, defaults):
    def offers(line, directory=ric.dir):
        split = re.split("[ =]", line)
        return run(tool("bash"), "-c", COMPLETE, DEPLOY / "completion.bash", line, split[0], split[-1], split[-2],
                   environment={"PATH": f"{BUILD}/bin:/usr/bin:/bin", "LYRIC_DIR": str(directory)}).split()

    name = ric.node(gnb(7)).name
    assert offers("lyric ") == commands
    assert offers("lyric --set e2.port=1 --dir up no") == offers("lyric --dir=/x no") == ["nodes", "node"]
    assert offers("lyric demo --") == ["--config", "--dir", "--duration", "--help", "--set"]
    assert offers("lyric subscribe --e") == ["--end"]
    assert offers("lyric-e2sim --gn") == ["--gnbs"]
    assert offers("lyric policy ") == ["show", "put", "delete"]
    assert offers("lyric subscription s") == ["show", "suspend"]
    assert offers("lyric-api --set ") == [f"{setting}=" for setting in defaults]
    assert offers("lyric up --set e2.transport=") == ["auto", "kernel", "raw", "udp"]
    assert offers("lyric up --set log.level=d") == ["debug"]
    assert offers("lyric kpm ") == offers("lyric subscribe --node g") == [name]
    assert offers(f"lyric --dir {ric.dir} reset g", directory=ric.scratch) == [name]
    assert offers("lyric node ", directory=ric.scratch) == offers("lyric kpm --period ") == offers("lyric what ") == []


def test_the_package_is_built_with_what_the_checkout_is():
    wanted = re.search(r'\[build\]="(.*?)"', (ROOT / "tools/install-packages").read_text(), re.DOTALL)[1]
    stated = re.search(r"Build-Depends:(.*?)\n\S", (DEPLOY / "debian/control").read_text(), re.DOTALL)[1]
    assert set(re.findall(r"[\w-]+-dev", wanted)) - {"libc6-dev"} == set(re.findall(r"[\w-]+-dev", stated))


def test_installing_packages_does_not_make_a_host_seem_to_run_systemd(tmp_path):
    for name in ("apt-get", "dpkg-query"):
        (tmp_path / name).symlink_to("/bin/true")
    with Namespace("--mount") as host:
        for folder in ("/run", "/etc/systemd", "/etc/init.d"):
            host.run("mount", "-t", "tmpfs", "tmpfs", folder)
        said = host.run("sh", "-c", 'PATH=$0:$PATH "$1" test 2>&1', tmp_path, ROOT / "tools/install-packages")
        assert "charon-systemd" in said and not host.path("/run/systemd/system").exists()


def test_the_containers_use_real_settings_and_programs(defaults):
    files = [DEPLOY / "Containerfile", DEPLOY / "compose.yaml", *DEPLOY.glob("kubernetes/*.yaml")]
    used = set(re.findall(r"LYRIC_\w+", "".join(map(Path.read_text, files))))
    assert used - {"LYRIC_" + name.upper().replace(".", "_") for name in defaults} == set() < used
    for service in yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"].values():
        program = service["command"][0]
        assert (BUILD / (program.removeprefix("/usr/") if "/" in program else f"bin/{program}")).exists()


def test_the_manifests_fit_together_and_their_probes_tell_the_truth(ric):
    folder = DEPLOY / "kubernetes"
    objects = [one for file in yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
               for one in yaml.safe_load_all((folder / file).read_text())]
    sets = [one["spec"] for one in objects if one["kind"] == "StatefulSet"]
    containers = {box["name"]: box for spec in sets for box in spec["template"]["spec"]["containers"]}
    assert {name: box["command"] for name, box in containers.items()} == {name: [f"lyric-{name}"] for name in DAEMONS}

    for spec in sets:
        pod = spec["template"]["spec"]
        assert pod["enableServiceLinks"] is False
        volumes = {volume["name"] for volume in pod["volumes"]}
        volumes |= {claim["metadata"]["name"] for claim in spec.get("volumeClaimTemplates", [])}
        assert {mount["name"] for box in pod["containers"] for mount in box["volumeMounts"]} == volumes
    for service in (one["spec"] for one in objects if one["kind"] == "Service"):
        [pod] = [spec["template"] for spec in sets if spec["template"]["metadata"]["labels"] == service["selector"]]
        ports = {(port["name"], port.get("protocol")) for box in pod["spec"]["containers"]
                 for port in box.get("ports", [])}
        assert {(port["targetPort"], port.get("protocol")) for port in service.get("ports", [])} <= ports

    assert ric.http("GET", containers.pop("api")["livenessProbe"]["httpGet"]["path"]).status == 200
    environment = {"PATH": f"{BUILD}/bin:/usr/bin:/bin", "LYRIC_DIR": str(ric.dir)}
    for name, box in containers.items():
        [command] = {json.dumps(probe["exec"]["command"]) for key, probe in box.items() if key.endswith("Probe")}
        run(*json.loads(command), environment=environment)
        ric.stop(name)
        run(*json.loads(command), environment=environment, status=1)
