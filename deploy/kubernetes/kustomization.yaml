# kubectl apply -k deploy/kubernetes, once the Secrets of docs/deploy.md are there.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: lyric
resources: [settings.yaml, core.yaml, e2term.yaml]
images:
  - name: lyric
    newName: lyric # where you have pushed the image
    newTag: latest
