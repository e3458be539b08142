"""The command lines that were recorded of release 0.1.0."""

from released import listed
from tool import OCP_UUID, VENDOR_UUID

READING = ["list", "id ctrl", "id ns", "id uuid", "id nvmset", "log smart", "log endurance", "wear", "rrl get",
           "perf get", "align show", "ocp smart"]

IN_JSON = f"""
inventory; inventory --sections all; inventory nvme3n1p1 nvme1n2 --sections 'Health, namespaces'; list nvme4 ng1n3
check; check nvme0; check nvme1; check nvme2; check nvme4; check nvme5; check nvme6; check nvme7; check nvme0 nvme5
align audit; align audit nvme1; align audit nvme3n1p1; align audit nvme1 -n 7
align advise nvme0; align advise nvme1; align advise nvme1n1; align advise nvme1n2; align advise nvme1 -n 7
align advise nvme3n1; align advise nvme3n1p1; align advise nvme5n1; align advise nvme7n1
align check nvme1n1 --op write --offset 4k --length 64k; align check nvme1n1 --op=read --offset=0 --length=128KiB
align check nvme3n1p1 --op WRITE --offset 0 --length 1M; align check nvme3n1 --op deallocate --offset 1GiB --length 2G
align check nvme1n1 --op write --offset 1 --length 4k; align show nvme1 --nsid 7; align show nvme1 -n 9
id-ctrl nvme1 -U1; id-ns /dev/nvme1 -n2; id ns nvme1 --namespace-id=0x7; id-uuid nvme3; id-nvmset nvme2
smart-log /dev/nvme6n1; endurance-log nvme1 -g 3h; log endurance nvme1 --group-id 2; log endurance nvme7
rrl get nvme1 --set 5 --sel saved; rrl get nvme1 --nvmset-id 1 -s 3; rrl get nvme2 -sdefault; rrl get nvme7
perf get nvme1 --index C0h; perf get nvme1 --index 0xc1; perf get nvme1 --sel capabilities; perf get nvme2
rrl set nvme1 --set 5 --level fast-fail --save --dry-run; rrl set nvme1 --all-sets -l8 -s --dry-run
rrl set nvme7 -l default --dry-run; rrl set nvme1 --level 15 --dry-run; rrl set nvme1 --set 1 --level 15
rrl set nvme1 --set 1 --level 3 --dry-run; rrl set nvme1 --set 1 -sl 0 --dry-run
perf set nvme1 --id {OCP_UUID} -d data.bin --dry-run; perf revert nvme1 --index C3h --dry-run
get-log nvme1 -i 2 -l 512; get-log nvme3 --log-id=C0h --log-len=512 --uuid ocp -r; get-log nvme3 -ri0xc0 -l512 -U1
get-log nvme1 -i 9 -l 512 -S 1; get-log nvme1 -i 0xd0 -l 4k --uuid {VENDOR_UUID}; get-log nvme1 -i 2 -l 3
get-feature nvme1 -f 0x12 -c 1; get-feature nvme1 --feature-id 12h --cdw11 5 --sel 2; get-feature nvme1 -f 1Ch
set-feature nvme1 -f 0x12 -V 1 --cdw12 15 --dry-run; set-feature nvme1 -f0x12 --cdw11=1 --save --dry-run
ns create nvme1 --set 1 --size 100GiB -b 4k --attach --dry-run; create-ns nvme1 --size 1G -b512 --dry-run
ns create nvme1 --set 1 --size 1TB --dry-run; ns create nvme6 --size 1G --dry-run
mi vpd nvme1; mi vpd nvme0; mi ports nvme1; mi ports nvme5
capture --output again.json; capture nvme1 --anonymize --output anonymous.json; list nvme9; wear nvme0 nvme9
"""

AS_TYPED = """
inventory --from rig.json; inventory --from rig.json -o ndjson; inventory --from rig.json -o csv
inventory --from rig.json -o prometheus; inventory --from rig.json -o hex
inventory --from rig.json --sections all -o csv; inventory --from rig.json --sections all -o prometheus
inventory --from rig.json --sections health,wear -o csv; inventory --from rig.json --sections uuids -o ndjson
inventory --from rig.json --sections namespaces -o csv; inventory --from rig.json --sections health,uuids -o binary
check --from rig.json; align audit --from rig.json; align advise nvme3n1 --from rig.json
get-log nvme1 -i 2 -l 512 --from rig.json -o binary; get-feature nvme1 -f 0x12 -c 1 --from rig.json -o hex
mi vpd nvme1 --from rig.json -o binary; mi ports nvme1 --from rig.json -o hex
wear --from again.json -o json; log smart --from anonymous.json -o json

-o json --from rig.json log smart nvme5; log -o json smart --from=rig.json nvme5; -ojson smart-log nvme5 --from rig.json
--output-format=JSON --deadline 0.5 -v log --from rig.json smart -- nvme5; log smart -vojson --from rig.json nvme5
log smart --from rig.json -o json --deadline=3 -v -v -- /dev/nvme5 nvme6; wear --from rig.json -o table
wear --from rig.json -o normal nvme5 --; wear nvme5 --from rig.json --output - -o json
wear nvme5 --from rig.json --output=json; -- wear nvme5; wear --from rig.json -- --demo
--version; version; --help; -h; help; help id; id --help; help rrl set; rrl set -h; list --nonsense --help

invntory -o json; id -o json; -o json; list --dem -o json; list --demo=1 -o json; list -o json --from
list -o json --from=; list -o json --from rig.json --from rig.json; list -o json --demo --from rig.json
list --from rig.json -o yaml; check --from rig.json -o hex; list --from missing.json -o json
list --from data.bin -o json; list --from rig.json --output rig.json -o json; list --deadline -1 -o json
rrl set --level 4 -o json; rrl set nvme1 nvme2 --level 4 -o json; get-log nvme1 -i 2 -o json; mi status -o json
mi vpd -o json; diff rig.json -o json; decode id-ctrl -o json; decode nonsense data.bin -o json; capture -o json

id ctrl nvme1 --from rig.json -o binary --output ctrl.bin; decode id-ctrl ctrl.bin -o json
decode id-ctrl ctrl.bin -o binary; decode id-ctrl ctrl.bin -o hex; decode id-ctrl ctrl.bin
id ns nvme3n1 --from rig.json -o hex --output ns.hex; decode id-ns ns.hex -o json
id uuid nvme1 --from rig.json -o hex --output uuid.hex; decode id-uuid uuid.hex -o json
id nvmset nvme2 --from rig.json -o binary --output sets.bin; decode id-nvmset sets.bin -o json
log smart nvme7 --from rig.json -o hex --output smart.hex; decode -o json -- smart-log smart.hex
log endurance nvme1 -g 1 --from rig.json -o hex --output group.hex; decode endurance-log group.hex -o json
perf get nvme1 --index C3h --from rig.json -o binary --output perf.bin; decode perf perf.bin --index C3h -o json
ocp smart nvme3 --from rig.json -o binary --output ocp.bin; decode ocp-smart ocp.bin -o json
mi vpd nvme1 --from rig.json -o binary --output vpd.bin; decode mi-vpd vpd.bin -o json; decode smart-log - -o json
diff rig.json rig.json -o json; diff inventory.json rig.json -o json; diff inventory.json inventory.json
diff rig.json anonymous.json -o json; schema --output schema.json
"""


def lines():
    variants = ["", " -o json", " -o hex", " -o binary", " nvme1n2 -o json", " nvme6 -o json"]
    return [
        *(f"{command}{variant} --from rig.json" for command in READING for variant in variants),
        *(f"{line} --from rig.json -o json" for line in listed(IN_JSON)),
        *listed(AS_TYPED),
    ]
