#!/bin/sh
# A wheel cannot hold a link, so this stands in for the one in the release archive.
exec "$(dirname "$(readlink -f "$0")")/logoc" experiment "$@"
