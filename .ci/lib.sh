# shellcheck shell=bash
# Functions for .ci/run and its steps. Source this from the repository's root.

# apt_install PKG... installs those of the Debian packages that are missing.
apt_install() {
	local package missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
	for package in "$@"; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
	done
	((${#missing[@]})) || return 0
	((EUID == 0)) || as_root=(sudo "${as_root[@]}")
	local apt=("${as_root[@]}" apt-get -qq -o DPkg::Lock::Timeout=300 -o Acquire::Retries=3)
	"${apt[@]}" update || echo "apt-get update failed; trying the package lists already here" >&2
	"${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# python_env puts on PATH a virtual environment that holds scripts/requirements.txt.
python_env() {
	python3 -c 'import ensurepip' 2>/dev/null || apt_install python3 python3-venv
	VIRTUAL_ENV=$(scripts/python-env.sh) || return
	export VIRTUAL_ENV PATH="$VIRTUAL_ENV/bin:$PATH"
}
