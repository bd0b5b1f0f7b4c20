# Before the first `kubectl apply -k deploy/kubernetes`, make the secrets:
#   spansweep credentials --address spansweep-coordinator:7400 --out deploy/kubernetes/secrets
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - coordinator.yaml
  - workers.yaml

images:
  # Where you pushed the image of deploy/Containerfile.
  - name: spansweep
    newName: registry.example.com/spansweep
    newTag: 0.1.0

configMapGenerator:
  # List the sweep's network files here too. They appear beside it, and may take 1 MiB in all.
  - name: spansweep-sweep
    files:
      - sweep/sweep.toml

secretGenerator:
  - name: spansweep-credentials
    files:
      - secrets/credentials.toml
  - name: spansweep-join
    files:
      - secrets/join.toml

generatorOptions:
  disableNameSuffixHash: true
