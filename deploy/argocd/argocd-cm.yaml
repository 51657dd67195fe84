# kubectl -n argocd patch configmap argocd-cm --patch-file deploy/argocd/argocd-cm.yaml
data:
  resource.customizations.health.te.trunkline.dev_Topology: &health |
    -- Argo CD's health check for all three kinds.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for the controller" }
    end
    local health = { status = "Progressing", message = "Waiting for the controller" }
    for _, condition in ipairs(status.conditions or {}) do
      if condition.type == "Stalled" and condition.status == "True" then
        return { status = "Degraded", message = condition.message }
      end
      if condition.type == "Ready" then
        health = { status = condition.status == "True" and "Healthy" or "Progressing", message = condition.message }
      end
    end
    return health
  resource.customizations.health.te.trunkline.dev_TrafficProfile: *health
  resource.customizations.health.te.trunkline.dev_LSPRequest: *health
