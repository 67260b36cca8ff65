# shellcheck shell=bash
# Runs commands as one user, who is not root, in each GRASS of MATRIX_DIR. The slow tests source it.
driver=$(realpath "$(dirname "$0")/../cli/drive_gui.py")
cd "$MATRIX_DIR" || exit
DISPLAY=

# shellcheck disable=SC2034 # The tests use it.
all=(8.2 8.4 8.5 conda)
declare -A root=([8.2]=bookworm [8.4]=trixie [8.5]=testing [conda]=bookworm)
declare -A gisbase=([8.2]=/usr/lib/grass82 [8.4]=/usr/lib/grass84 [8.5]=/usr/lib/grass85)
home=$(mktemp -d)
beside=
passed=0
trap 'rm -rf "$home"' EXIT

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

pass() {
    passed=$((passed + 1))
    echo "ok  $*"
}

# Mounts what the GRASS $1 sees: the home folder, gem, and no other GRASS but $beside.
furnish() {
    local top=${root[$1]} grass
    bind() { mkdir -p "$top$2" && mount --rbind "$1" "$top$2"; }
    bind /dev /dev && bind "$home" /home/analyst && mount -t proc proc "$top/proc"
    mount -t tmpfs tmp "$top/tmp" && mount -t tmpfs tools "$top/usr/local/bin"
    cp "$GEM" "$driver" "$top/usr/local/bin"
    [ ! -e RasterTools.tar.gz ] || cp RasterTools.tar.gz "$top/usr/local/bin"
    grep -q analyst "$top/etc/passwd" || echo 'analyst:x:4001:4001::/home/analyst:' >>"$top/etc/passwd"
    for grass in "$1" $beside; do
        if [ "$grass" = conda ]; then
            bind "$PWD/conda" "$PWD/conda"
        elif [ "${root[$grass]}" != "$top" ]; then
            bind "${root[$grass]}${gisbase[$grass]}" "${gisbase[$grass]}"
        fi
    done
    if [ "$1" = conda ] && [ "$beside" != 8.2 ]; then mount -t tmpfs gone "$top${gisbase[8.2]}"; fi
}

# GRASS SCRIPT: runs a shell script as the user, outside a session.
as_user() {
    local path=/usr/local/bin:/usr/bin:/bin variables=()
    if [ "$1" = conda ]; then
        path=$PWD/conda/bin:$path
        variables=("CONDA_PREFIX=$PWD/conda" "PROJ_DATA=$PWD/conda/share/proj")
    fi
    # shellcheck disable=SC2016 # The inner shell expands these.
    timeout --signal=KILL 300 unshare --mount --pid --fork --kill-child bash -ec \
        "$(declare -p root gisbase home beside driver; declare -f furnish)"'; furnish "$1"; "${@:2}"' \
        sh "$1" chroot --userspec=4001:4001 "${root[$1]}" env -i -C /home/analyst \
        HOME=/home/analyst USER=analyst LANG=C.UTF-8 DISPLAY="$DISPLAY" NO_AT_BRIDGE=1 PATH="$path" \
        GRASS_GEM_OFFICIAL= "${variables[@]}" bash -euo pipefail -c "$2"
}

# GRASS SCRIPT: the same in a session. What the launcher itself says is dropped.
in_session() {
    printf 'exec 2>&1\n%s\n' "$2" >"$home/session.sh"
    as_user "$1" "[ -e db/$1 ] || grass -c XY db/$1 -e 2>/dev/null
        grass db/$1/PERMANENT --exec bash -euo pipefail session.sh 2>/dev/null"
}

new_home() {
    find "$home" -mindepth 1 -delete
    chown 4001:4001 "$home"
}
