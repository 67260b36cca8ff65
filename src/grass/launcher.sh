#!/bin/sh
# Starts a script in the session's Python. gem joins these commands into one line of each script.

# GRASS's own Python is the one that its scripts name.
_py=
read -r _py 2>/dev/null <"$GISBASE/scripts/g.extension"
_py=${_py#??}
_py=${_py# }
_py=${_py#*/env }
_py=${_py%% -*}
case $_py in *python*) ;; *) _py=python3 ;; esac

# GRASS sets GRASS_PYTHON if the user has not: up to 8.4 to python3, and later to its own Python.
_own=python3
_v=
read -r _v 2>/dev/null <"$GISBASE/etc/VERSIONNUMBER"
case $_v in "" | 8.[0-4][!0-9]*) ;; *) _own=$_py ;; esac
case $GRASS_PYTHON in "" | python3 | "$_own") ;; *) exec "$GRASS_PYTHON" "$0" "$@" ;; esac

# conda activates its base environment by itself, so that one is not the user's choice.
_v=$CONDA_PREFIX
[ "$CONDA_DEFAULT_ENV" = base ] && _v=
for _v in "$VIRTUAL_ENV" "$_v"; do [ "$_v" ] && [ -x "$_v/bin/python3" ] && exec "$_v/bin/python3" "$0" "$@"; done

# conda's GRASS names no path, and its environment need not be active.
for _v in "${GISBASE%/*}" "${GISBASE%/*/*}"; do [ -d "$_v/conda-meta" ] && [ -x "$_v/bin/python3" ] && exec "$_v/bin/python3" "$0" "$@"; done
exec "$_py" "$0" "$@"
