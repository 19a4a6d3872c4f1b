#!/usr/bin/env bash
# Installs the outside programs that `npm run test:peers` and `npm run bench` compare against (Debian 12).
set -euo pipefail

packages=(
  # Signals, audio and radio
  python3 python3-numpy python3-scipy python3-pandas python3-pil sox libsox-fmt-mp3 ffmpeg espeak-ng
  fldigi xvfb pulseaudio wsjtx libhamlib-utils
  # Firmware and serial ports
  gcc libc6-dev gcc-avr avr-libc arduino-core-avr arduino-builder avrdude socat
  # Publishing
  openssl python3-pyftpdlib python3-openssl lftp openssh-server openssh-client mosquitto mosquitto-clients
  # The log, and two real manuals to search
  sqlite3 sqlite3-doc python3.11-doc
  # Libraries of the FTP servers below
  libcap2 libpam0g libwrap0 libsodium23 libacl1 libidn2-0 libncursesw6
  libhiredis0.14 libmemcached11 libmemcachedutil2 libpcre2-posix3
  # A Raspberry Pi's processors, and the layout of its kernel's structures
  qemu-user libc6-arm64-cross libstdc++6-arm64-cross libc6-armhf-cross libstdc++6-armhf-cross libatomic1-armhf-cross
  linux-libc-dev linux-libc-dev-armhf-cross linux-libc-dev-arm64-cross
  # The browser, and installing from a git URL
  chromium fonts-dejavu-core git
)

# These conflict as packages, and would start as services, so they are only unpacked. vsftpd runs as `nobody`, who
# must be able to reach the folder. test/peers/support/ looks for them there.
servers=(vsftpd pure-ftpd pure-ftpd-common proftpd-core proftpd-mod-crypto influxdb)
server_folder=${LABKIT_FTP_SERVERS:-/var/cache/labkit-ftp-servers}

sudo=()
[ "$(id -u)" = 0 ] || sudo=(sudo)

missing=()
for package in "${packages[@]}"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
unpacked=$(cat "$server_folder/packages" 2>/dev/null || true)

if ((${#missing[@]})) || [ "$unpacked" != "${servers[*]}" ]; then
  "${sudo[@]}" apt-get update -qq
fi

if ((${#missing[@]})); then
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

if [ "$unpacked" != "${servers[*]}" ]; then
  downloads=$(mktemp -d)
  trap 'rm -rf "$downloads"' EXIT
  # As root, apt downloads under its own user.
  [ "$(id -u)" != 0 ] || chown _apt "$downloads"
  (cd "$downloads" && apt-get download -qq "${servers[@]}")
  "${sudo[@]}" install -d -m 755 "$server_folder"
  for archive in "$downloads"/*.deb; do
    "${sudo[@]}" dpkg -x "$archive" "$server_folder"
  done
  echo "${servers[*]}" | "${sudo[@]}" tee "$server_folder/packages" >/dev/null
fi
