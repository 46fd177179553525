import sys

from tools.manual import shown_pictures
from tools.pictures.drawing import small_png
from tools.pictures.gallery import PICTURES

if unknown := set(sys.argv[1:]) - set(PICTURES):
    sys.exit(f"No picture is named {', '.join(unknown)}. Choose from: {', '.join(PICTURES)}")

for path, example in shown_pictures().items():
    if path.stem in (sys.argv[1:] or PICTURES):
        path.write_bytes(small_png(PICTURES[path.stem](example)))
        print(f"{path.name}: {path.stat().st_size // 1000} kB")
