"""One small file per catalogue, holding what its pages do not say."""
