# shellcheck shell=bash
# Older projects' own scripts source this file by this name.
# shellcheck source=postern/scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../postern/scripts/setup.sh"
