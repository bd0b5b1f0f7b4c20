# One worker's word ends them all, even those that still wait for a node. It succeeds only when the
# campaign is finished, or the coordinator has called it off.
apiVersion: batch/v1
kind: Job
metadata:
  name: spansweep-workers
spec:
  completionMode: Indexed
  # The number of workers. Keep the two equal.
  completions: 2
  parallelism: 2
  successPolicy:
    rules:
      - succeededCount: 1
  # Each worker has ten pods, whether they are evicted, lose their node or find no coordinator.
  backoffLimitPerIndex: 9
  # The pod of a dead node stays Terminating. A podFailurePolicy would make the job wait for its end.
  podReplacementPolicy: TerminatingOrFailed
  template:
    metadata:
      labels:
        app.kubernetes.io/name: spansweep
        app.kubernetes.io/component: worker
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: worker
          image: spansweep
          command: [until-final]
          # Keep the slots equal to the cores, and their memory under the container's limit: past
          # that, Kubernetes ends the worker together with its solvers.
          args:
            - worker
            - --join=/srv/secret/join.toml
            - --slots=2
            - --memory-limit=1800M
            - --give-up-after=10m
            - --until-finished
          resources:
            requests:
              cpu: "2"
              memory: 4Gi
            limits:
              memory: 4Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: secret, mountPath: /srv/secret, readOnly: true }
      volumes:
        - name: secret
          secret:
            secretName: spansweep-join
            defaultMode: 0440
