# Sourced by the scripts that need outside tools. It installs with apt, npm and micromamba, and elsewhere names what is missing.
buf=artifacts/tools/node_modules/.bin/buf
buf_version=1.75.0

# The benchmarks do not call this, so they time what a user gets.
start_processes_quickly() {
  # The compiler and the tests' processes are too short-lived to repay profile-guided compiling, mapping their code
  # twice, or optimising a method before it has had 2,048 calls (in hexadecimal).
  export DOTNET_TieredPGO=0 DOTNET_EnableWriteXorExecute=0 DOTNET_TC_CallCountThreshold=800
  # There are more processes than cores, so a thread that spins while it waits holds up another.
  export DOTNET_ThreadPool_UnfairSemaphoreSpinLimit=0
}

# need PACKAGE COMMAND...: installs Debian's PACKAGE unless COMMAND succeeds.
need() {
  local package=$1 sudo=
  shift
  "$@" >/dev/null 2>&1 && return
  if ! command -v apt-get >/dev/null; then
    echo "Missing: $package (its name on Debian). Install it, and try again." >&2
    exit 1
  fi
  [ "$(id -u)" = 0 ] || sudo=sudo
  echo "Installing $package" >&2
  [ -n "${apt_updated:-}" ] || $sudo apt-get update -qq
  apt_updated=1
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$package" >/dev/null
}

need_buf() {
  [ "$("$buf" --version 2>/dev/null)" = "$buf_version" ] && return
  need npm npm --version
  mkdir -p artifacts/tools
  npm install --prefix artifacts/tools --no-audit --no-fund --silent "@bufbuild/buf@$buf_version"
}

# Debian installs it into sbin, which is not on an ordinary user's PATH. NATS_SERVER names another.
need_nats() {
  need nats-server env PATH="$PATH:/usr/sbin" "${NATS_SERVER:-nats-server}" --version
}

# The manifests need kubectl 1.27 or later, which has kustomize 5. Debian 12's is 1.20, so conda-forge's is used.
need_kubectl() {
  local folder=$PWD/artifacts/tools/kubectl
  export PATH="$folder/bin:$PATH"
  kubectl version --client 2>/dev/null | grep -qE 'Kustomize Version: v([5-9]|[1-9][0-9])' && return
  if ! command -v micromamba >/dev/null; then
    echo "Missing: kubectl 1.27 or later. Install it, or micromamba so that this script can, and try again." >&2
    exit 1
  fi
  echo "Installing kubernetes-client" >&2
  micromamba create -q -y -p "$folder" -c conda-forge kubernetes-client >/dev/null
}

# Debian's Python, with what the package, its tests and the notebook import.
need_python() {
  local module
  for module in pandas requests yaml tqdm pytest pip setuptools wheel matplotlib nbclient ipykernel; do
    need "python3-$module" /usr/bin/python3 -c "import importlib.util, sys; sys.exit(not importlib.util.find_spec('$module'))"
  done
}

# CHROMIUM names another than Debian's.
need_chromium() {
  need chromium test -x "${CHROMIUM:-/usr/bin/chromium}"
  [ -n "${CHROMIUM:-}" ] || need fonts-liberation test -d /usr/share/fonts/truetype/liberation
}

# Builds everything. One compiler process serves all the projects, which halves the time, and it is stopped afterwards.
build() {
  local status=0
  dotnet build Platform.sln -c Release --nologo -v quiet -nodeReuse:false "$@" || status=$?
  dotnet build-server shutdown --vbcscompiler >/dev/null
  return $status
}
