"""PipeCare. The modules are internal; the public interface is the commands and the files that they read and write."""

__version__ = "0.2.0"
