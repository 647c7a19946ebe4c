# SPDX-License-Identifier: GPL-2.0

Name:           lzo-rs-dkms
Version:        @VERSION@
Release:        1
Summary:        LZO compression in Rust for the Linux kernel
License:        GPL-2.0-only
Source0:        lzo-rs-%{version}.tar.gz
BuildArch:      noarch
Requires:       dkms, gcc, make, kmod, diffutils, findutils, gawk, util-linux
Requires:       rust >= 1.85, rust-src
Requires:       (kernel-devel-matched if kernel-core)

%description
lzo-rs replaces the kernel's LZO code with memory-safe Rust, for zram, zswap and
the filesystems. dkms builds it for each kernel, and lzo-rs.service turns it on.

%prep
%setup -q -n lzo-rs-%{version}

%install
sh packaging/files.sh %{buildroot} autoinstall

%post
[ $1 != 1 ] || systemctl enable lzo-rs.service

# Only by now have the files of an earlier version gone.
%posttrans
/usr/lib/lzo-rs/dkms install
/usr/lib/lzo-rs/apply install

%preun
if [ $1 = 0 ]; then
	systemctl disable lzo-rs.service
	/usr/lib/lzo-rs/apply remove
	/usr/lib/lzo-rs/dkms remove
fi

%files
%license COPYING
/usr/bin/lzo-rs-status
/usr/lib/lzo-rs
/usr/lib/modprobe.d/lzo-rs.conf
/usr/lib/systemd/system-preset/80-lzo-rs.preset
/usr/lib/systemd/system/*
/usr/share/doc/lzo-rs
/usr/share/lzo-rs
