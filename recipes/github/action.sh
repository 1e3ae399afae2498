#!/usr/bin/env bash
# The steps of action.yml.
set -euo pipefail

# A cache key. `hashFiles` cannot see an action's own folder.
identify() {
    local digest
    digest=$(bash "$GITHUB_ACTION_PATH/scripts/source-digest")
    echo "digest=${ImageOS:-}-$digest" >>"$GITHUB_OUTPUT"
}

install() {
    local root=$RUNNER_TEMP/cargo-mbt
    bash "$GITHUB_ACTION_PATH/scripts/install" "$root" "${MBT_REPOSITORY:+$GITHUB_SERVER_URL/$MBT_REPOSITORY}"
    echo "$root/bin" >>"$GITHUB_PATH"
}

# GitHub checks a pull request out as merged into today's base branch, but may name an older commit as
# its base. What others have added since is none of its changes.
is_merged_into_a_newer_base() {
    [[ ${GITHUB_EVENT_NAME:-} == pull_request && -n ${MBT_SINCE:-} && $MBT_SINCE == "${MBT_BASE:-}" ]] &&
        [[ $(git rev-parse HEAD) == "${GITHUB_SHA:-}" ]] &&
        git rev-parse --quiet --verify HEAD^2 >/dev/null
}

workspace_root() {
    dirname "$(cargo locate-project --workspace --message-format plain)"
}

configuration() {
    cat "$(workspace_root)/.cargo/mbt.toml" 2>/dev/null || true
}

has_threshold() {
    [[ -n ${MBT_MIN_SCORE:-}${MBT_MAX_SURVIVORS:-}${MBT_BASELINE:-} ]] ||
        [[ ${MBT_ARGS:-} =~ --(min-score|max-survivors|baseline|threshold) ]] ||
        grep -Eq '^[^#]*(min-score|max-survivors|baseline)"?[[:space:]]*=' <(configuration)
}

# A change to any member is judged, unless the user has said which.
has_packages() {
    [[ ${MBT_ARGS:-} =~ (^|[[:space:]])(-p|--package|--workspace|--manifest-path) ]] ||
        [[ $(cd "$(workspace_root)" && pwd -P) != "$(pwd -P)" ]] ||
        grep -Eq '^[[:space:]]*"?(package|workspace)"?[[:space:]]*=' <(configuration | sed '/^\[/q')
}

gate() {
    local run status=0
    run=$(mktemp -d "$RUNNER_TEMP/mbt-run.XXXXXX")
    if [[ -n ${MBT_SINCE:-} ]] && ! has_threshold; then
        MBT_MAX_SURVIVORS=0
    fi

    if is_merged_into_a_newer_base; then
        MBT_SINCE=$(git rev-parse HEAD^1)
    fi
    has_packages || MBT_ARGS="--workspace ${MBT_ARGS:-}"

    # MBT_ARGS is split into words, and its globs are left for cargo-mbt to read.
    set -o noglob
    # shellcheck disable=SC2086
    cargo mbt mutate --output "$run" \
        ${MBT_SINCE:+"--since=$MBT_SINCE"} \
        ${MBT_MIN_SCORE:+"--min-score=$MBT_MIN_SCORE"} \
        ${MBT_MAX_SURVIVORS:+"--max-survivors=$MBT_MAX_SURVIVORS"} \
        ${MBT_BASELINE:+"--baseline=$MBT_BASELINE"} \
        ${MBT_ARGS:-} || status=$?
    # Any other status means that there is no finished run to report.
    [[ $status == 0 || $status == 2 ]] || return "$status"

    echo "run=$run" >>"$GITHUB_OUTPUT"
    report() { cargo mbt report "$run" ${MBT_BASELINE:+"--baseline=$MBT_BASELINE"} "$@"; }
    report --format github
    report --format markdown >>"$GITHUB_STEP_SUMMARY"
    report --format sarif --file "$run/report.sarif"
    report --format html --file "$run/report.html"
    return "$status"
}

case ${1:-} in
identify) identify ;;
install) install ;;
gate) gate ;;
*) echo "usage: $0 identify|install|gate" >&2 && exit 1 ;;
esac
