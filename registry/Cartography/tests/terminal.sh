# Drives a program in a tmux of its own, which ends with the test.
t() { tmux -u -S "$HOME/tmux" "$@"; }
trap 't kill-server' EXIT

# The shell outlives the program, so that its last words stay on the screen.
start() { t new-session -d -x "${2-80}" -y "${3-24}" sh -c "$1"'; echo "exit $?"; read line'; }

see() {
    for _ in $(seq 600); do
        case $(t capture-pane -p -J) in *"$1"*) return ;; esac
        sleep 0.05
    done
    echo "never saw: $1" >&2
    t capture-pane -p >&2
    return 1
}

# Types a line, and waits until the screen shows an answer to it.
answer() {
    t send-keys -l "$1"
    t send-keys Enter
    see "$1"$'\n'"$2"
}
