#!/bin/sh
# Installs study-deps: picks the binary for this machine, checks its SHA-256, and puts it in place in one step.
#
#   STUDY_DEPS_DOWNLOAD_URL  the address of a release's files; a release's own copy of this script knows it
#   STUDY_DEPS_INSTALL_DIR   where the command goes; by default ~/.local/bin
set -eu

# The release workflow fills this in.
published_at=''

fail() {
  printf 'error: %s\n  hint: %s\n' "$1" "$2" >&2
  exit 1
}

has() {
  command -v "$1" >/dev/null 2>&1
}

pick_binary() {
  machine="$(uname -s) $(uname -m)"
  case $machine in
    'Linux x86_64' | 'Linux amd64') binary=study-deps-x86_64-unknown-linux-gnu ;;
    'Linux aarch64' | 'Linux arm64') binary=study-deps-aarch64-unknown-linux-gnu ;;
    'Darwin x86_64') binary=study-deps-x86_64-apple-darwin ;;
    'Darwin arm64') binary=study-deps-aarch64-apple-darwin ;;
    MINGW*x86_64 | MSYS*x86_64 | CYGWIN*x86_64) binary=study-deps-x86_64-pc-windows-msvc.exe ;;
    *) fail "there is no binary for $machine" 'run study-deps from its source, with Deno' ;;
  esac
  case $binary in
    *.exe) name=study-deps.exe ;;
    *) name=study-deps ;;
  esac
}

# The checksums come the same way as the binary, so that way must be one that nobody can alter.
check_address() {
  [ -n "$address" ] ||
    fail 'this copy of the script has no download address' "use a release's install.sh, or set STUDY_DEPS_DOWNLOAD_URL"
  host=${address#*://}
  case ${address%%://*}://${host%%/*} in
    https://*) return ;;
    http://*@*) ;;
    http://127.0.0.1 | http://127.0.0.1:* | http://localhost | http://localhost:*) return ;;
  esac
  fail 'the download address is not an https one' 'check STUDY_DEPS_DOWNLOAD_URL'
}

download() {
  if has curl; then
    curl --fail --silent --show-error --location --proto-redir =https --connect-timeout 30 \
      --speed-limit 1 --speed-time 60 --output "$draft/$1" -- "$address/$1"
  elif has wget; then
    wget -q -T 60 -O "$draft/$1" -- "$address/$1"
  else
    fail 'neither curl nor wget was found' 'install one of them, then run this again'
  fi || fail "$1 could not be downloaded" 'check the address, the network and the free disk space, then run this again'
}

sha256_of() {
  if has sha256sum; then
    sha256sum <"$1"
  elif has shasum; then
    shasum -a 256 <"$1"
  else
    fail 'neither sha256sum nor shasum was found, so the download cannot be checked' 'install one of them'
  fi
}

# Nothing runs before the last line, so a script that arrives cut short does nothing.
main() {
  [ $# -eq 0 ] || fail 'this script takes no arguments' 'set STUDY_DEPS_INSTALL_DIR to choose the folder'
  address=${STUDY_DEPS_DOWNLOAD_URL:-$published_at}
  address=${address%/}
  check_address
  pick_binary
  folder=${STUDY_DEPS_INSTALL_DIR:-${HOME:+$HOME/.local/bin}}
  [ -n "$folder" ] || fail 'there is no home folder' 'set STUDY_DEPS_INSTALL_DIR'
  case $folder in
    /* | ?:*) ;;
    *) folder=$PWD/$folder ;;
  esac
  [ ! -d "$folder/$name" ] || fail "$folder/$name is a folder" 'move it aside, or set STUDY_DEPS_INSTALL_DIR'

  # Beside its place, so that the last step is a rename.
  draft=$({ mkdir -p "$folder" && mktemp -d "$folder/.study-deps-install.XXXXXX"; } 2>/dev/null) ||
    fail "$folder cannot be written to" 'set STUDY_DEPS_INSTALL_DIR to a folder of yours'
  trap 'rm -rf "$draft"' EXIT
  trap 'exit 130' HUP INT TERM

  download SHA256SUMS
  expected=$(awk -v file="$binary" '{ sub(/\r$/, ""); sub(/^\*/, "", $2) } $2 == file { print $1 }' "$draft/SHA256SUMS")
  [ -n "$expected" ] || fail "SHA256SUMS does not list $binary" 'check that the address is that of a release'
  download "$binary"
  actual=$(sha256_of "$draft/$binary")
  [ "${actual%% *}" = "$expected" ] ||
    fail "$binary does not match its checksum, and was not installed" 'run this again; if it stays so, do not use that file'

  chmod 755 "$draft/$binary"
  version=$("$draft/$binary" --version </dev/null) ||
    fail "$binary does not run here, and was not installed" 'on Linux it needs glibc; otherwise run the source, with Deno'
  mv -f "$draft/$binary" "$folder/$name" || fail "$folder/$name could not be replaced" 'close it if it is running'

  printf 'installed %s as %s\n' "$version" "$folder/$name"
  case :$PATH: in
    *:"${folder%/}":* | *:"${folder%/}"/:*) ;;
    *) printf 'hint: add %s to your PATH\n' "$folder" >&2 ;;
  esac
  has git || printf 'hint: study-deps needs git 2.36 or later, which was not found\n' >&2
}

main "$@"
