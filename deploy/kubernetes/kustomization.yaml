# docs/clusters.md has the commands, from making the secrets to copying the results out.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - coordinator.yaml
  - workers.yaml
  - reader.yaml

images:
  # Where you pushed what `make image` built.
  - name: spansweep
    newName: registry.example.com/spansweep
    newTag: 0.2.0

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
