# Joins and judges what shards.yaml left. The Job fails if the gate does, or if a shard is missing.
apiVersion: batch/v1
kind: Job
metadata:
  name: mbt-gate
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: gate
          image: your-workspace-image
          workingDir: /workspace
          command: [sh, -ec]
          args:
            - |
              cargo mbt merge /runs/shards -o /runs/whole
              cargo mbt report /runs/whole --file /runs/mutants.html
              cargo mbt gate /runs/whole --min-score 80
          volumeMounts:
            - { name: runs, mountPath: /runs }
      volumes:
        - name: runs
          persistentVolumeClaim:
            claimName: mbt-runs
