"""The transient hot wire: from traces of temperature rise to thermal conductivity."""
