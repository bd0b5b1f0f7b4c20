# A job with no count of completions replaces its failed pods until one succeeds, and with
# --until-finished a worker succeeds only when the campaign is finished.
apiVersion: batch/v1
kind: Job
metadata:
  name: spansweep-workers
spec:
  parallelism: 2
  backoffLimit: 100
  podFailurePolicy:
    rules:
      # Losing its node is no fault of the pod.
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
            status: "True"
      # Bad input would only be refused again.
      - action: FailJob
        onExitCodes:
          operator: In
          values: [2]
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
          # Keep the slots equal to the cores, and their memory under the container's limit: past
          # that, Kubernetes ends the worker together with its solvers.
          args:
            - worker
            - --join=/srv/secret/join.toml
            - --slots=2
            - --memory-limit=1800M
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
