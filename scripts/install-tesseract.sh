#!/bin/sh
# Installs Tesseract with German data where it is missing and a package manager allows.
# It never fails the build: without Tesseract, scans are read by RapidOCR alone.

has_german() { tesseract --list-langs 2>/dev/null | grep -qx deu; }
has() { command -v "$1" >/dev/null 2>&1; }

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"
    elif [ -t 0 ]; then sudo "$@"
    else sudo -n "$@"
    fi
}

has_german && exit 0
echo "Tesseract with German data is missing; installing it with the system's package manager."
if has apt-get; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
        tesseract-ocr tesseract-ocr-deu tesseract-ocr-fra tesseract-ocr-spa
elif has dnf; then
    as_root dnf install -y tesseract tesseract-langpack-deu tesseract-langpack-fra \
        tesseract-langpack-spa
elif has pacman; then
    as_root pacman -S --noconfirm --needed tesseract tesseract-data-eng tesseract-data-deu \
        tesseract-data-fra tesseract-data-spa
elif has brew; then
    brew install tesseract tesseract-lang
fi >/dev/null

if has_german; then
    echo "Tesseract is installed."
else
    echo "Tesseract could not be installed. Scans are read by RapidOCR alone, with more review."
fi
