# SPDX-License-Identifier: GPL-2.0
"""Shell scripts that put a program to work on the kernel's source, and leave it waiting."""

NEEDS = {
    "chromium": "chromium",
    "default-jdk-headless": "javac",
    "g++": "g++",
    "nodejs": "node",
    "php-cli": "php",
    "ruby": "ruby",
    "sqlite3": "sqlite3",
    "zstd": "zstd",
}
# The compiler reads standard input last, and so waits there.
_LIBRARY = r"""printf '#include <bits/stdc++.h>\nstd::regex r("a*");\n#include "/dev/stdin"' >a.cc
"""

_FOR_TUNING = {
    "clang": _LIBRARY + "exec clang -std=c++20 -fsyntax-only a.cc",
    "Java": r"""
cat >Index.java <<'END'
import java.nio.file.*;
import java.util.*;
class Index {
    record Place(Path file, int line) {}
    static Map<String, List<Place>> index = new HashMap<>();
    public static void main(String[] files) throws Exception {
        for (String name : files) {
            Path file = Path.of(name);
            int number = 0;
            for (String line : Files.readAllLines(file)) {
                Place place = new Place(file, ++number);
                for (String word : line.split("\\W+"))
                    index.computeIfAbsent(word, key -> new ArrayList<>()).add(place);
            }
        }
        System.in.read();
    }
}
END
exec java -Xmx128m Index.java "$LINUX"/mm/*.c""",
    "Node.js": r"""exec node -e '
globalThis.files = process.argv.slice(1).map(name =>
    fs.readFileSync(name, "utf8").split("\n").map((text, line) =>
        ({name, line, words: text.match(/\w+/g), share: text.length / 80})));
process.stdin.resume()' "$LINUX"/kernel/*.c""",
    "Perl": r"""exec perl -e '
while (<>) { push @{$index{lc $_}}, {file => $ARGV, line => $.} for /\w{9,}/g }
<STDIN>' "$LINUX"/fs/*.c "$LINUX"/mm/*.c""",
    "Python": r"""exec "$PYTHON" -c '
import ast, pathlib, sys
trees = [ast.parse(p.read_bytes()) for p in sorted(pathlib.Path(ast.__file__).parent.glob("*.py"))]
sys.stdin.read()'""",
    "zstd": 'cat "$LINUX"/{fs,net}/*/*.c - | zstd -12 --single-thread',
}

# No choice in the codec may be made by looking at these programs' pages.
_HELD_OUT = {
    "Chromium": r"""
sed -E 's/[<&]/ /g; s|^$|<p>|; s|^ *[-*] |<li>|; s|``([^`]*)``|<a href="#\1"><tt>\1</tt></a>|g' \
    "$LINUX"/Documentation/filesystems/*.rst >page.html
[ "$UID" != 0 ] || root=--no-sandbox
exec chromium $root --headless --disable-gpu --no-first-run --user-data-dir=profile \
    --disable-background-networking --disable-component-update --disable-sync --disable-quic \
    --host-resolver-rules='MAP * ~NOTFOUND' "file://$PWD/page.html" 2>log""",
    "g++": _LIBRARY + "exec g++ -std=c++20 -O2 -S a.cc",
    "PHP": r"""exec php -d memory_limit=-1 -r '
foreach (array_slice($argv, 1) as $file)
    foreach (file($file) as $line => $text)
        $rows[$file][] = ["line" => $line, "words" => preg_split("/\W+/", trim($text))];
fgets(STDIN);' "$LINUX"/kernel/*.c""",
    "Ruby": r"""exec ruby -Eutf-8 -rripper -e '
files = Dir.glob(RbConfig::CONFIG["rubylibdir"] + "/**/*.rb").sort.first(500)
trees = files.map { |file| Ripper.sexp(File.read(file)) }
STDIN.read'""",
    "SQLite": r"""
(cd "$LINUX" && grep -n . {fs,kernel,mm}/*.c) | tr -d '"\t' | sed 's/:/\t/; s/:/\t/' >lines
exec sqlite3 -cmd 'create table lines(file text, line integer, text text)' -cmd '.mode tabs' \
    -cmd '.import lines lines' -cmd 'create index by_text on lines(text, line)'""",
    "xz": 'cat "$LINUX"/{fs,kernel,mm}/*.c - | xz -4 --threads=1',
}
HELD_OUT = "held out"
HALVES = {HELD_OUT: _HELD_OUT, "tuning": _FOR_TUNING}
