"""The model: scenarios, problems, plans and their check. Never imports QGIS or Qt."""
