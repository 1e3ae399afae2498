# Gates merge requests on their changed code, and scheduled pipelines on the whole workspace.
# Include it in .gitlab-ci.yml. It expects cargo-mbt's source in tools/cargo-mbt, and the stage `test`.

.mbt:
  image: rust:1
  variables:
    GIT_SUBMODULE_STRATEGY: normal
  cache:
    key: cargo-mbt
    paths: [target/tools]
    # Also when the gate fails.
    when: always
  before_script:
    - bash tools/cargo-mbt/scripts/install target/tools
    - export PATH="$CI_PROJECT_DIR/target/tools/bin:$PATH"

mutate-changes:
  extends: .mbt
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    # The merge base must be there.
    GIT_DEPTH: "0"
  script:
    # A threshold in .cargo/mbt.toml gives 2, and is judged again after the report.
    - cargo mbt mutate --workspace --since "$CI_MERGE_REQUEST_DIFF_BASE_SHA" || test $? = 2
    - cargo mbt report --file target/mutants.html
    - cargo mbt gate --max-survivors 0
  artifacts:
    when: always
    expose_as: Mutation report
    paths: [target/mutants.html]

mutate-shard:
  extends: .mbt
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  parallel: 4
  retry: 1
  script:
    - cargo mbt mutate --workspace --shard auto -o "target/shards/$CI_NODE_INDEX"
  artifacts:
    paths: [target/shards]
    expire_in: 1 week

mutate-gate:
  extends: .mbt
  needs: [mutate-shard]
  rules:
    # Also after a shard has failed, to name it.
    - if: $CI_PIPELINE_SOURCE == "schedule"
      when: always
  script:
    - cargo mbt merge target/shards
    - cargo mbt report --file target/mutants.html
    - cargo mbt gate --min-score 80
  artifacts:
    when: always
    paths: [target/mutants.html]
