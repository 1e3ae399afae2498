# shellcheck shell=bash
# Cargo's own completion, unlike that for zsh, does not hand over to a subcommand's.
_cargo_with_mbt() {
    if [[ ${COMP_WORDS[1]} == mbt && $COMP_CWORD -gt 1 ]]; then
        COMP_WORDS=(cargo_mbt "${COMP_WORDS[@]:2}")
        COMP_CWORD=$((COMP_CWORD - 1))
        _cargo_mbt cargo_mbt "$2" "$3"
    elif declare -F _cargo >/dev/null; then
        _cargo "$@"
    fi
}
if ! declare -F _cargo >/dev/null && declare -F _completion_loader >/dev/null; then
    _completion_loader cargo
fi
complete -F _cargo_with_mbt -o bashdefault -o default cargo
complete -F _cargo_mbt -o bashdefault -o default cargo-mbt
