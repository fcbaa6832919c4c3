"""The Processing provider. Nothing here loads the desktop's widgets, so that it runs under qgis_process."""

from .provider import Provider

__all__ = ["Provider"]
