# SPDX-License-Identifier: GPL-2.0
# The commands for users. Kbuild describes the modules.

# Yocto names the kernel by KERNEL_SRC. With O or KBUILD_OUTPUT, as in Kbuild, KDIR may be its
# source.
ifeq ($(origin O),command line)
export KBUILD_OUTPUT := $(O)
endif
KDIR ?= $(or $(KERNEL_SRC),$(KBUILD_OUTPUT),/lib/modules/$(shell uname -r)/build)
# Kbuild's own default is `extra` before Linux 6.3.
INSTALL_MOD_DIR ?= updates

# The scripts read these from the environment, where spaces need no quoting.
export KDIR KSRC STANDALONE INSTALL_MOD_PATH INSTALL_MOD_DIR
export KERNEL FILE FILES BASE CELL MINUTES RUNS MIB

RIG_TARGETS := demo shell check test test-more test-all lint bench
RIG_TARGETS += fuzz exhaustive streams mutants soak

.PHONY: modules kunit board-bench modules_install install uninstall kernel-hook status clean dist
.PHONY: deb deb-binary rpm pkgbuild in-tree in-tree-undo help $(RIG_TARGETS)
.NOTPARALLEL:

ALONE := sh scripts/build/alone.sh

modules:
	+@$(ALONE) scripts/build/modules.sh

kunit:
	+@$(ALONE) scripts/build/test-modules.sh kunit KUNIT

board-bench:
	+@$(ALONE) scripts/build/test-modules.sh board LZO_COMPRESS LZO_DECOMPRESS

modules_install install uninstall:
	+@$(ALONE) scripts/install.sh $@

kernel-hook:
	@sh packaging/add-kernel-hook.sh "$$DESTDIR"

deb deb-binary rpm pkgbuild:
	+@$(ALONE) packaging/build.sh $@

status:
	@sh scripts/status.sh

dist:
	@sh scripts/build/dist.sh

clean:
	@$(ALONE) scripts/build/clean.sh all

in-tree:
	@sh scripts/build/in-tree.sh add

in-tree-undo:
	@sh scripts/build/in-tree.sh remove

$(RIG_TARGETS):
	@sh tools/run.sh $@

help:
	@echo 'For your kernel (KDIR=its build directory, by default the running one):'
	@echo '  make               build the modules, and say how to load them'
	@echo '                     [STANDALONE=1 or 0: do without the Rust in the kernel, or insist on it]'
	@echo '  make kunit         also build the KUnit suites, in tools/kunit'
	@echo '  make board-bench   also build a benchmark to load there, in tools/board'
	@echo '  make install       install the modules [INSTALL_MOD_PATH=root]'
	@echo '  make uninstall     remove them [INSTALL_MOD_PATH=root]'
	@echo '  make modules_install'
	@echo '                     install them by the rules of Kbuild alone, as Yocto expects'
	@echo '  make kernel-hook   on Debian, give each new kernel what "dkms install ." has added'
	@echo '  make status        say whether any LZO call can still reach the C'
	@echo '  make in-tree       add CONFIG_LZO_RUST to the kernel source at KSRC='
	@echo '  make in-tree-undo  take it out of KSRC= again'
	@echo '  make clean         remove what make built'
	@echo '  make dist          make the release tarball'
	@echo 'Packages, which keep lzo-rs on through reboots:'
	@echo '  make deb           for apt; dkms builds the modules for each kernel'
	@echo '  make rpm           the same, for dnf'
	@echo '  make pkgbuild      the same, for pacman'
	@echo '  make deb-binary    for apt, with the modules for KDIR alone; it needs no compiler'
	@echo 'On test kernels (these install their tools and fill a cache):'
	@echo '  make demo          zram on Debian 12, in QEMU [FILE=your data] [KERNEL=rust]'
	@echo '  make shell         that guest, with a prompt  [FILE=your data] [KERNEL=rust]'
	@echo '  make check         the codec alone, and briefly against the C; it builds no kernel'
	@echo '  make test          compare with the C; then insmod, KUnit, zram and f2fs in QEMU'
	@echo '  make test-more     the other filesystems, redirection, building and installing'
	@echo '  make test-all      every kernel and architecture [CELL=one of them]'
	@echo '  make lint          all linters'
	@echo '  make bench         speed and size against the C [FILES=your data]'
	@echo '                     [BASE=a commit: compare with its codec, in a few minutes]'
	@echo '  make fuzz          coverage-guided fuzzing [MINUTES=15, or RUNS=executions]'
	@echo '  make exhaustive    compare with the C on every short input and boundary'
	@echo '  make streams       compare with the C on generated streams [RUNS=1000000000]'
	@echo '  make mutants       check that the tests notice changes to the codec'
	@echo '  make soak          verified zram traffic under the sanitizers [MIB=10240]'
