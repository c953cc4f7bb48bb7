#!/bin/sh
# Stands in for NetLogo's script of this name.
# nlrx runs a copy of this script, in which it points the next line at the original's folder.
BASE_DIR=$(dirname "$(readlink -f "$0")")
exec "$BASE_DIR/logoc" experiment "$@"
