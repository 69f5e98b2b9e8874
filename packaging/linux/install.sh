#!/bin/sh
# Adds Wearline to this user's menu and commands, and has it open .wearline files. It needs no administrator.
# The program stays in this folder: after moving the folder, run this again. To undo it: ./install.sh --remove
set -eu

here=$(dirname "$(readlink -f "$0")")
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/wearline.desktop
file_type=$data/mime/packages/wearline.xml
icon=$data/icons/hicolor/scalable/apps/wearline.svg
link=$HOME/.local/bin/wearline

case ${1:-} in
"")
    mkdir -p "${entry%/*}" "${file_type%/*}" "${icon%/*}" "${link%/*}"
    # A desktop entry quotes its program, and then escapes its backslashes once more.
    program=$(printf '%s' "$here/wearline" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    {
        grep -v '^Exec=' "$here/wearline.desktop"
        printf 'Exec="%s" %%f\n' "$program"
    } >"$entry"
    cp "$here/wearline-mime.xml" "$file_type"
    cp "$here/wearline.svg" "$icon"
    if [ -L "$link" ] || [ ! -e "$link" ]; then ln -sf "$here/wearline" "$link"; fi
    echo "Wearline is in your menu, and opens .wearline files."
    ;;
--remove)
    rm -f "$entry" "$file_type" "$icon"
    if [ "$(readlink "$link" || true)" = "$here/wearline" ]; then rm "$link"; fi
    echo "Wearline is out of your menu. To remove the program too, delete $here"
    ;;
*)
    echo "Usage: $0 [--remove]" >&2
    exit 2
    ;;
esac

# A desktop without these tools reads the folders itself.
update-mime-database "$data/mime" >/dev/null 2>&1 || true
update-desktop-database "$data/applications" >/dev/null 2>&1 || true
