# Mutates a workspace in four pods, each of which leaves its shard on a shared volume.
#
#   kubectl delete job mbt-shards mbt-gate --ignore-not-found
#   kubectl apply -f shards.yaml
#   kubectl wait --for=jsonpath='{.status.conditions}' --timeout=2h job/mbt-shards
#   kubectl apply -f gate.yaml
#   kubectl wait --for=jsonpath='{.status.conditions}' --timeout=10m job/mbt-gate
#   kubectl logs job/mbt-gate
#   kubectl wait --for=condition=complete --timeout=10s job/mbt-gate
#
# A Job runs only once, and has a condition as soon as it has passed or failed. The last line fails if
# the gate did.
#
# The image is yours to build: a Rust toolchain, cargo-mbt, and the workspace in /workspace.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: mbt-runs
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 1Gi
---
apiVersion: batch/v1
kind: Job
metadata:
  name: mbt-shards
spec:
  completionMode: Indexed
  # Kubernetes tells a pod its index but not the count, so `auto/4` below must match this.
  completions: 4
  parallelism: 4
  backoffLimitPerIndex: 1
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: mutate
          image: your-workspace-image
          workingDir: /workspace
          command: [sh, -c]
          args:
            - exec cargo mbt mutate --workspace --shard auto/4 -j 4 -o "/runs/shards/$JOB_COMPLETION_INDEX"
          resources:
            requests: { cpu: "4", memory: 8Gi }
            limits: { memory: 8Gi }
          volumeMounts:
            - { name: runs, mountPath: /runs }
      volumes:
        - name: runs
          persistentVolumeClaim:
            claimName: mbt-runs
