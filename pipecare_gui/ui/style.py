"""The window's one style sheet. A widget picks its style with its `look` property."""

INK, MUTED, RULE, PAPER, ACCENT = "#1b2733", "#566372", "#dde2e8", "#f3f5f8", "#0072b2"
_EDGE, _DEEP, _TINT, _AMBER = "#b3bdc9", "#005c91", "#e8f2f9", "#fff3d9"

STYLE = f"""
QWidget {{ color: {INK}; }}
QWidget:disabled {{ color: #7d8792; }}
QMainWindow, QStatusBar, QWidget#page {{ background: {PAPER}; }}
QFrame#card {{ background: white; border: 1px solid {RULE}; border-radius: 7px; }}
QFrame#caution {{ background: {_AMBER}; border-radius: 5px; }}
QFrame#drop {{ border: 2px dashed #9fb3c4; border-radius: 8px; background: white; }}
QScrollArea, QScrollArea > #qt_scrollarea_viewport, QWidget#part {{ background: transparent; }}
QStatusBar QLabel {{ color: {MUTED}; padding-left: 10px; }}
QScrollBar {{ background: {PAPER}; width: 12px; height: 12px; }}
QScrollBar::handle {{ background: {_EDGE}; border-radius: 4px; margin: 2px; min-width: 28px; min-height: 28px; }}
QScrollBar::handle:hover {{ background: {MUTED}; }}
QScrollBar::handle:horizontal {{ min-height: 0; }}
QScrollBar::handle:vertical {{ min-width: 0; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QSplitter::handle {{ background: transparent; }}

QTabWidget::pane {{ border: 0; }}
QTabWidget#main {{ background: white; }}
QTabWidget#main::pane {{ border-top: 1px solid {RULE}; background: {PAPER}; }}
QTabWidget#main::tab-bar {{ left: 8px; }}
QTabWidget#main > QTabBar::tab {{ padding: 10px 16px 7px; font-size: 11pt; border-bottom: 3px solid white; }}
QTabWidget#main > QTabBar::tab:selected {{ color: {ACCENT}; border-color: {ACCENT}; }}
QTabWidget#main > QTabBar::tab:hover, QTabWidget#main > QTabBar::tab:focus {{ background: {_TINT}; }}
QTabWidget#questions::tab-bar {{ left: 14px; }}
QTabWidget#questions > QTabBar::tab {{ padding: 2px 14px; margin: 8px 6px 0 0; border: 1px solid {_EDGE}; }}
QTabWidget#questions > QTabBar::tab {{ border-radius: 10px; background: white; }}
QTabWidget#questions > QTabBar::tab:selected {{ background: #1f3a5f; border-color: #1f3a5f; color: white; }}
QTabWidget#questions > QTabBar::tab:focus {{ text-decoration: underline; }}
QToolButton[look="bar"] {{ color: {MUTED}; border: 0; border-radius: 4px; padding: 5px 4px; }}
QToolButton[look="bar"]:hover, QToolButton[look="bar"]:focus {{ color: {INK}; background: {_TINT}; }}
QToolButton[look="bar"]::menu-indicator {{ image: none; }}

QLabel[look="title"] {{ font-size: 13pt; font-weight: bold; }}
QLabel[look="heading"] {{ font-size: 10.5pt; font-weight: bold; }}
QLabel[look="figure"] {{ font-size: 21pt; font-weight: bold; }}
QLabel[look="answer"] {{ font-size: 10.5pt; }}
QLabel[look="warning"] {{ background: {_AMBER}; border-radius: 5px; padding: 6px 8px; }}
QLabel[look="note"] {{ color: {MUTED}; font-size: 9pt; }}

QLineEdit[look="field"] {{ background: white; border: 1px solid {_EDGE}; border-radius: 4px; padding: 3px 4px; }}
QLineEdit[look="field"]:focus {{ border-color: {ACCENT}; }}
DropDown {{ background: white; border: 1px solid {_EDGE}; border-radius: 4px; padding: 3px 2px 3px 7px; }}
DropDown:focus, DropDown:hover {{ border-color: {ACCENT}; }}
DropDown::drop-down {{ border: 0; width: 20px; }}
DropDown QAbstractItemView {{ background: white; font-weight: normal; selection-background-color: {ACCENT}; }}
TitleChoice {{ font-size: 10.5pt; font-weight: bold; padding-top: 1px; padding-bottom: 1px; combobox-popup: 0; }}
TitleChoice:disabled {{ color: {INK}; border-color: white; padding-left: 0; }}
QLineEdit[refused="true"] {{ background: #ffe3b3; }}

QPushButton {{ color: {_DEEP}; background: white; border: 1px solid {ACCENT}; border-radius: 5px; padding: 5px 13px; }}
QPushButton:hover, QPushButton:checked {{ background: {_TINT}; }}
QPushButton:focus {{ border: 2px solid #0a2540; padding: 4px 12px; outline: 0; }}
QPushButton:disabled {{ color: #7d8792; border-color: {RULE}; }}
QPushButton[look="primary"] {{ background: {ACCENT}; color: white; font-weight: bold; }}
QPushButton[look="primary"]:hover {{ background: {_DEEP}; }}
QPushButton[look="primary"]:disabled {{ background: #d5dbe1; border-color: #d5dbe1; color: #6b747d; }}
QPushButton[look="link"] {{ background: transparent; border: 0; padding: 1px 2px; text-align: left; }}
QPushButton[look="link"]:hover {{ text-decoration: underline; }}
QPushButton[look="link"]:focus {{ border: 1px dotted {INK}; border-radius: 0; padding: 0 1px; }}
QPushButton#remedy {{ color: {INK}; text-decoration: underline; }}
QPushButton#more_cautions {{ color: {MUTED}; }}

QTableView#grid {{ border: 0; background: white; }}
QTableView#grid::item {{ padding: 0 4px; border-bottom: 1px solid {RULE}; }}
QTableView#grid::item:selected {{ background: {ACCENT}; color: white; }}
QTableView#grid QHeaderView {{ background: white; }}
QTableView#grid QHeaderView::section {{ color: {MUTED}; background: white; padding: 3px 6px; border: 0; }}
QTableView#grid QHeaderView::section {{ border-bottom: 1px solid {_EDGE}; }}
"""
