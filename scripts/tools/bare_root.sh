#!/usr/bin/env bash
# Makes ROOT, a file system with only Python and the C and C++ runtime that every manylinux wheel may assume. There it
# installs WHEEL and runs wheel_check.py. PYTHON is a conda environment with Python, pip, libstdc++ and a sysroot.
# Usage: bare_root.sh WHEEL PYTHON GLIBC_VERSION ROOT
set -euo pipefail
wheel=$1 python=$2 glibc=$3 root=$4

if ! refusal=$(unshare --map-root-user --mount true 2>&1); then
  echo "warning: the wheel was NOT checked, because this user cannot make a namespace for a bare root ($refusal)" >&2
  exit 0
fi

mkdir "$root"
mkdir -p "$root"/{dev,proc,tmp,wheels,lib64,usr/bin,usr/lib}
cp -a "$python"/*/sysroot/lib64/{ld-*,lib{c,m,dl,rt,pthread,util}[.-]*} "$root/lib64"
ln -s lib64 "$root/lib"
cp -a "$python"/bin/python3* "$root/usr/bin"
cp -a "$python"/lib/{python3.*,*.so*} "$root/usr/lib"
rm -f "$root"/usr/lib/libgomp* # It comes with conda-forge's libgcc, but Python has no use for it.
cp -L "$python"/lib/{libstdc++.so.6,libgcc_s.so.1} "$root/lib64"
touch "$root"/dev/{null,urandom}

# The platform is the root's and not this machine's.
platforms=(--platform "manylinux2014_$(uname -m)")
for ((minor = 17; minor <= ${glibc#2.}; ++minor)); do platforms+=(--platform "manylinux_2_${minor}_$(uname -m)"); done
"$python/bin/python" -m pip download --quiet --only-binary :all: "${platforms[@]}" --dest "$root/wheels" "$wheel"
cp "$(dirname "$0")/wheel_check.py" "$root/tmp"

# The mounts end with the namespace. The loader needs /proc to find a program's own folder.
# Idle threads sleep, which is faster on a busy machine.
# shellcheck disable=SC2016
PATH=$PATH:/usr/sbin:/sbin unshare --map-root-user --mount bash -ec '
  mount --rbind /proc "$0/proc"
  for device in null urandom; do mount --bind /dev/$device "$0/dev/$device"; done
  exec env -i PATH=/usr/bin HOME=/tmp OMP_WAIT_POLICY=passive "$(type -P chroot)" "$0" /usr/bin/python3 /tmp/wheel_check.py /wheels' "$root"
