#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Changes a kernel's installed modules, for make, for dkms and for the packages.
# Usage: apply.sh verify|install|remove /lib/modules/RELEASE [STAGED_MODULES [SUBDIRECTORY]]
# shellcheck disable=SC2034 # the files that it sources read them
set -eu
scripts=$(dirname "$0")/..
. "$scripts/common.sh"
. "$scripts/install/loadable.sh"
. "$scripts/install/updates.sh"
. "$scripts/install/reminders.sh"

modules=$2 staged=${3:-} destination=updates${4:+/$4}
release=${modules##*/} root=${modules%/lib/modules/*}
root=${root%/usr}
: "${dkms_package:=$root/var/lib/dkms/lzo-rs}"
PATH=$PATH:/usr/sbin:/sbin
{ have modinfo && have depmod; } || fail "modinfo or depmod is not installed" "$(install_fix kmod)"

[ "$1" = remove ] || check_loadable
case $1 in
install) install_staged ;;
remove) remove_installed ;;
esac
