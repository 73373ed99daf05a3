@echo off
py -3 --version >nul 2>nul
if errorlevel 1 (python "%~dp0bootstrap.py" install) else (py -3 "%~dp0bootstrap.py" install)
if errorlevel 9009 echo Python was not found. Install Python 3.11 or later from python.org, and try again.
pause
