"""Struts as beams, pads and skin as plates, tied together by stiff springs."""
