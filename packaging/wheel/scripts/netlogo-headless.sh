#!/bin/sh
# A wheel cannot hold a link, so this stands in for the one in the release archive.
# nlrx runs a copy of this script, in which it points the next line at the original's folder.
BASE_DIR=$(dirname "$(readlink -f "$0")")
exec "$BASE_DIR/logoc" experiment "$@"
