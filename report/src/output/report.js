// The report's pictures are in the file already. This lets a station be chosen.

/* global byId, present */

present(JSON.parse(byId('roster').textContent || ''));
