"""The method `cbs-mtpr`, after a master's thesis of May 2020 on routing branched pipes in pipe tracks.

Section and algorithm numbers are the thesis's. Its pipe track graph is the TrackGraph, its routable tree is a
service, and its fill degree is a link's fill.
"""
