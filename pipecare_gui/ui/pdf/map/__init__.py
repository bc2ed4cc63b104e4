"""The one painter of maps, for the screen, the clipboard and paper."""
