#!/bin/sh
# Uses the debugger by keyboard in a real terminal: editing, history, completion, the program's input and Ctrl-C.
# It needs tmux. Usage: keyboard.sh PATH-OF-FERRITE
set -eu
ferrite=$(realpath "$1")
work=$(mktemp -d)
trap 'terminal kill-server; rm -rf "$work"' EXIT

terminal() {
    tmux -S "$work/socket" -f /dev/null "$@"
}

# Presses keys, by tmux's names for them.
press() {
    terminal send-keys "$@"
}

# Waits until the screen has a line that matches the extended regular expression $1.
see() {
    for _ in $(seq 300); do
        if terminal capture-pane -p | grep -Eq -- "$1"; then
            return
        fi
        sleep 0.1
    done
    echo "never saw: $1" >&2
    terminal capture-pane -p >&2
    exit 1
}

# Waits for an empty prompt on the last line, and then presses keys.
answer() {
    for _ in $(seq 300); do
        if [ "$(terminal capture-pane -p | grep . | tail -n 1)" = "(ferrite)" ]; then
            break
        fi
        sleep 0.1
    done
    press "$@"
}

cat > "$work/spin.f" <<'END'
      READ (5, 5) LIMIT
    5 FORMAT (I2)
      KOUNT = 0
      PRINT, 'SPINNING'
   10 KOUNT = MOD(KOUNT + 1, 1000)
      IF (LIMIT .GT. 0) GO TO 10
      PRINT, 'RELEASED'
      END
END
terminal new-session -d -x 100 -y 100 -c "$work" "'$ferrite' debug spin.f; echo status \$?; sleep 60"

answer 'reak 3' Home b Enter
see '^Breakpoint 1 at .* line 3\.$'
answer run Enter
see '^\(ferrite\) run$'
press 42 Enter
see '^Breakpoint 1, .* at spin.f:3$'

answer 'pri' Tab ' lim' Tab Enter
see '^\$1 = 42$'
answer Up ' + 1' Enter
see '^\$2 = 43$'
answer Enter
see '^\$3 = 43$'

answer 'print 5' Enter 'print 6' Enter
see '^\$5 = 6$'
terminal resize-window -x 90

answer 'nonsense' C-c
answer continue Enter
see 'SPINNING'
press C-c
see '^Program interrupted\.$'

answer 'break 7' Enter
see '^Breakpoint 2 at '
answer continue Enter
see 'still running'
press C-c
answer 'set var LIMIT = 0' Enter
answer 'print LIMIT' Enter
see '^\$6 = 0$'
answer continue Enter
see '^Breakpoint 2, .* at spin.f:7$'
answer continue Enter
see '^\[The program exited normally\]$'
see 'RELEASED'

answer C-d
see '^status 0$'
echo "the debugger works by keyboard"
