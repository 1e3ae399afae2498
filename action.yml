name: cargo-mbt
description: Mutation-test the Rust code that a pull request changes, and mark what the tests miss

inputs:
  since:
    description: Mutate only code changed since this revision. Empty mutates everything.
    default: ${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha }}
  args:
    description: >-
      More arguments for `cargo mbt mutate`, separated by spaces or lines. At a workspace's root every
      member is mutated, unless packages are chosen here or in .cargo/mbt.toml.
    default: ""
  min-score:
    description: Fail if a smaller percentage of the mutants is killed.
    default: ""
  max-survivors:
    description: >-
      Fail if more mutants survive. On changed code it is 0, unless another threshold is given here
      or in .cargo/mbt.toml.
    default: ""
  baseline:
    description: A file from `cargo mbt gate --save-baseline`, whose survivors are accepted.
    default: ""
  working-directory:
    description: The folder of the Cargo workspace.
    default: .
  repository:
    description: >-
      OWNER/NAME of the repository whose releases have cargo-mbt's binaries. Only a plain copy of the
      action needs it; without it, that is built from source.
    default: ""
  install-only:
    description: Set to `true` to put `cargo mbt` on the path and stop.
    default: "false"

outputs:
  run:
    description: The folder of the stored run, which also holds report.html and report.sarif.
    value: ${{ steps.gate.outputs.run }}

runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/recipes/github/action.sh" identify
    # `actions/cache` itself would save nothing in a job whose gate fails.
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/cargo-mbt
        key: cargo-mbt-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.digest }}
    - shell: bash
      env:
        MBT_REPOSITORY: ${{ inputs.repository || github.action_repository }}
      run: bash "$GITHUB_ACTION_PATH/recipes/github/action.sh" install
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/cargo-mbt
        key: ${{ steps.cache.outputs.cache-primary-key }}
    - id: gate
      if: inputs.install-only != 'true'
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Inputs go through the environment, so that the shell never reads them as code.
      env:
        MBT_SINCE: ${{ inputs.since }}
        MBT_BASE: ${{ github.event.pull_request.base.sha }}
        MBT_ARGS: ${{ inputs.args }}
        MBT_MIN_SCORE: ${{ inputs.min-score }}
        MBT_MAX_SURVIVORS: ${{ inputs.max-survivors }}
        MBT_BASELINE: ${{ inputs.baseline }}
      run: bash "$GITHUB_ACTION_PATH/recipes/github/action.sh" gate
