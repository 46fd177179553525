"""Small files in every format, written from one closed-form field.

The field is that of a short dipole with a complex axis, off the origin: no symmetry hides swapped
axes, components or signs. Its directivity is 1.5 (1 - |p·r|²) for a unit axis p.
"""

import io

import numpy as np
import openpyxl

AXIS = np.array([1, 0.5j, 0.3]) / np.sqrt(1.34)
THETA_DEG = np.arange(0, 181, 15.0)
PHI_DEG = np.arange(0, 361, 30.0)
EFFICIENCY = 0.8


def field(theta_deg, phi_deg):
    """Eθ and Eφ, whose squares add up to the directivity."""
    theta, phi = np.radians(np.broadcast_arrays(theta_deg, phi_deg))
    level = np.sqrt(1.5) * np.exp(0.5j * np.sin(theta) * np.cos(phi))
    x, y, z = AXIS
    e_theta = np.cos(theta) * (x * np.cos(phi) + y * np.sin(phi)) - z * np.sin(theta)
    return level * e_theta, level * (y * np.cos(phi) - x * np.sin(phi))


def directivity(theta_deg, phi_deg):
    return sum(np.abs(part) ** 2 for part in field(theta_deg, phi_deg))


def db(power):
    return 10 * np.log10(power)


def theta_fastest(theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    return [(theta, phi, *field(theta, phi)) for phi in phi_deg for theta in theta_deg]


def phi_fastest(theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    return [(theta, phi, *field(theta, phi)) for theta in theta_deg for phi in phi_deg]


def row(*values, separator=" "):
    parts = [p for v in values for p in ((v.real, v.imag) if np.iscomplexobj(v) else (v,))]
    return separator.join(f"{part:.9g}" for part in parts) + "\n"


def polar(value):
    return db(abs(value) ** 2), np.angle(value, deg=True) % 360


def ffd(frequencies_hz=(2e9,), theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    """Block n is n times as strong."""
    text = "".join(row(axis[0], axis[-1], len(axis)) for axis in (theta_deg, phi_deg))
    text += f"Frequencies {len(frequencies_hz)}\n"
    for scale, frequency_hz in enumerate(frequencies_hz, start=1):
        text += f"Frequency {frequency_hz:.6e}\n"
        text += "".join(row(scale * a, scale * b) for _, _, a, b in phi_fastest(theta_deg, phi_deg))
    return text


def hfss_csv(theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    """HFSS picks a prefix for each column."""
    text = '"Freq [GHz]","Phi [deg]","Theta [deg]","im(rEPhi) [mV]","re(rEPhi) [mV]",'
    text += '"re(rETheta) [V]","im(rETheta) [V]"\n'
    return text + "".join(
        row(2, phi, theta, 1e3 * b.imag, 1e3 * b.real, a, separator=",")
        for theta, phi, a, b in phi_fastest(theta_deg, phi_deg - 180)
    )


def cst_txt(
    names=("Theta", "Phi  "), convert=lambda _, a, b: (a, b), theta_deg=THETA_DEG, phi_deg=PHI_DEG
):
    text = "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   "
    text += "".join(f"Abs({name})[dBi   ]  Phase({name})[deg.]  " for name in names)
    text += "Ax.Ratio[dB    ]\n" + "-" * 150 + "\n"
    for theta, phi, a, b in theta_fastest(theta_deg, phi_deg[:-1]):
        first, second = convert(phi, a, b)
        total = db(directivity(theta, phi))
        text += row(theta, phi, total, *polar(first), *polar(second), 40, separator="    ")
    return text


def ffs(radiated_w=0.5 * EFFICIENCY, theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    """Peak volts for 0.5 W sent: |rE|² = 2η P G / 4π."""
    volts = np.sqrt(2 * 376.7303134 * 0.5 * EFFICIENCY / (4 * np.pi))
    text = "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
    text += "// #Frequencies\n1\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
    text += (
        f"// Radiated/Accepted/Stimulated Power , Frequency\n{radiated_w}\n0.45\n0.5\n2.0e+009\n"
    )
    text += (
        f"\n// >> Total #phi samples, total #theta samples\n{len(phi_deg) - 1} {len(theta_deg)}\n"
    )
    text += "\n// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
    rows = theta_fastest(theta_deg, phi_deg[:-1])
    return text + "".join(row(phi, theta, volts * a, volts * b) for theta, phi, a, b in rows)


def ffe(result="Gain", theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    text = "##File Type: Far field\n##File Format: 8\n** A comment\n\n#Request Name: FarField1\n"
    text += "#Frequency:   2.00000000E+009\n#Coordinate System: Spherical\n"
    text += f"#No. of Theta Samples: {len(theta_deg)}\n#No. of Phi Samples: {len(phi_deg)}\n"
    text += f"#Result Type: {result}\n#No. of Header Lines: 1\n"
    text += '#  "Theta"  "Phi"  "Re(Etheta)"  "Im(Etheta)"  "Re(Ephi)"  "Im(Ephi)"  '
    text += f'"{result}(Theta)"  "{result}(Phi)"  "{result}(Total)"\n'
    for theta, phi, a, b in theta_fastest(theta_deg, phi_deg):
        gains = EFFICIENCY * np.array([abs(a) ** 2, abs(b) ** 2, directivity(theta, phi)])
        text += row(theta, phi, 0.3 * a, 0.3 * b, *db(gains))
    return text


def nec(theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    text = "   |  NUMERICAL ELECTROMAGNETICS CODE  |\n"
    text += f"  DATA CARD No:   5 RP   0    {len(theta_deg)}    {len(phi_deg)}  1000  0.0E+00\n"
    text += "   FREQUENCY= 2.0000E+03 MHZ\n\n   - - - RADIATION PATTERNS - - -\n\n"
    text += " - - ANGLES - -   - POWER GAINS -\n THETA PHI VERT. HOR. TOTAL\n DEGREES DEGREES DB\n"
    for index, (theta, phi, a, b) in enumerate(theta_fastest(theta_deg, phi_deg)):
        total = db(EFFICIENCY * directivity(theta, phi))
        text += f"{theta:8.2f}{phi:9.2f} -999.99-999.99{total:13.7f}  0.5 0.00 "
        text += "LEFT " * (index % 2) + row(*(p for v in (a, b) for p in (abs(v), polar(v)[1])))
    return text + "\n  TOTAL RUN TIME: 0 msec\n"


def ludwig(phi_deg, a, b):
    cosine, sine = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    return a * cosine - b * sine, a * sine + b * cosine


def hands(first, second):
    return (first + 1j * second) / np.sqrt(2), (first - 1j * second) / np.sqrt(2)


def cut(basis=1, conical=False, theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    convert = {1: lambda _, a, b: (a, b), 2: lambda *at: hands(*ludwig(*at)), 3: ludwig}[basis]
    swept = phi_deg if conical else np.arange(-180, 181, theta_deg[1])
    text = ""
    for fixed in theta_deg if conical else phi_deg[phi_deg < 180]:
        text += "Field data in cuts\n"
        text += row(swept[0], swept[1] - swept[0], len(swept), fixed, basis, 1 + conical, 2)
        for angle in swept:
            theta, phi = (fixed, angle) if conical else (angle, fixed)
            text += row(*convert(phi, *field(theta, phi)))
    return text


def _sine_cosine(*angles_deg):
    return [part(np.radians(angle)) for angle in angles_deg for part in (np.sin, np.cos)]


def grid_direction(kind, x, y):
    """Theta and phi at a point of a GRASP grid, by its IGRID."""
    if kind == 7:
        return y, x
    if kind == 5:
        return np.hypot(x, y), np.degrees(np.arctan2(y, 0.0 - x))
    sin_az, cos_az, sin_el, cos_el = _sine_cosine(x, y)
    u, v, w = {
        1: (x, y, np.sqrt(max(1 - x * x - y * y, 0))),
        4: (0.0 - sin_az * cos_el, sin_el, cos_az * cos_el),
        6: (0.0 - sin_az, cos_az * sin_el, cos_az * cos_el),
        9: (sin_az * cos_el, sin_el, cos_az * cos_el),
        10: (sin_az, cos_az * sin_el, cos_az * cos_el),
    }[kind]
    return np.degrees(np.arctan2(np.hypot(u, v), w)), np.degrees(np.arctan2(v, u))


def grd(kind=7, x=PHI_DEG, y=THETA_DEG, basis=1, gigahertz=(2,), centre=(0, 0)):
    """Set n is n times as strong. A u-v grid lists only the visible part of each row."""
    convert = {1: lambda _, a, b: (a, b), 2: lambda *at: hands(*ludwig(*at)), 3: ludwig}[basis]
    text = "Field data in grid\nFREQUENCIES [GHz]:\n" + row(*gigahertz) + "++++\n1\n"
    text += row(len(gigahertz), basis, 2, kind) + row(*centre) * len(gigahertz)
    shift = np.multiply(centre, (x[1] - x[0], y[1] - y[0]))
    for scale in range(1, len(gigahertz) + 1):
        text += row(*(x[0], y[0]) - shift, *(x[-1], y[-1]) - shift) + row(len(x), len(y), kind == 1)
        for at_y in y:
            kept = np.flatnonzero((np.hypot(x, at_y) <= 1) | (kind != 1))
            text += row(kept[0] + 1 if len(kept) else 0, len(kept)) if kind == 1 else ""
            for theta, phi in (grid_direction(kind, at_x, at_y) for at_x in x[kept]):
                text += row(*np.multiply(scale, convert(phi, *field(theta, phi))))
    return text


def azimuth_csv(azimuth_deg=2 * THETA_DEG - 180, elevation_deg=THETA_DEG - 90):
    text = "Az (deg),El (deg),Gain (dBi)\n"
    for azimuth in azimuth_deg:
        for elevation in elevation_deg:
            level_db = db(directivity(*grid_direction(9, azimuth, elevation)))
            text += row(azimuth, elevation, level_db, separator=",")
    return text


def matrix_csv(corner="theta\\phi", theta_deg=THETA_DEG, phi_deg=PHI_DEG, separator=","):
    levels_db = db(directivity(theta_deg[:, None], phi_deg))
    rows, columns = theta_deg, phi_deg
    if corner.lower().startswith("phi"):
        rows, columns, levels_db = phi_deg, theta_deg, levels_db.T
    lines = [row(at, *own, separator=separator) for at, own in zip(rows, levels_db, strict=True)]
    return "".join([corner, separator, row(*columns, separator=separator), *lines])


def workbook(*sheets):
    """The bytes of an .xlsx file. Among a sheet's rows, a dictionary places cells by name."""
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Page {number + 1}", number)
        for cells in rows:
            if isinstance(cells, dict):
                for name, value in cells.items():
                    sheet[name] = value
            else:
                sheet.append(cells)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def gain_csv(header="theta,phi,gain_dBi\n", convert=db, theta_deg=THETA_DEG, phi_deg=PHI_DEG):
    return header + "".join(
        row(theta, phi, convert(directivity(theta, phi)), separator=",")
        for theta, phi, _, _ in phi_fastest(theta_deg, phi_deg)
    )


def msi(gain="GAIN 15 dBd", step_deg=5):
    """The beam lies 20 degrees clockwise and 5 degrees down."""
    text = f"NAME Sector\nFREQUENCY 1845\n{gain}\nTILT ELECTRICAL\n"
    for heading, peak_deg, width_deg in (("HORIZONTAL", 20, 65), ("VERTICAL", 5, 20)):
        angles = np.arange(0, 360.0, step_deg)
        loss_db = np.minimum(12 * (((angles - peak_deg + 180) % 360 - 180) / width_deg) ** 2, 30)
        text += f"{heading} {len(angles)}\n" + "".join(map(row, angles, loss_db))
    return text


def pattern_files(theta_deg, phi_deg):
    writers = {
        "a.ffd": ffd,
        "hfss.csv": hfss_csv,
        "cst.txt": cst_txt,
        "a.ffs": ffs,
        "a.ffe": ffe,
        "a.out": nec,
        "a.cut": cut,
        "gain.csv": gain_csv,
    }
    files = {name: write(theta_deg=theta_deg, phi_deg=phi_deg) for name, write in writers.items()}
    return files | {"a.msi": msi(step_deg=theta_deg[1] / 3)}


PATTERN_FILES = pattern_files(THETA_DEG, PHI_DEG)

S_MATRIX = np.array([[1 + 1j, 2 - 1j, 0.5], [3j, -1.5, 1 + 2j], [0.7, 2.2 - 1j, -2j]]) / 10


def touchstone(matrix=S_MATRIX, options="# GHz S RI R 50", frequencies=(2,), after=""):
    """Version 1, row by row, which is right for any size but two ports."""
    records = (f"{at} " + "".join(row(*line) for line in matrix) + after for at in frequencies)
    return f"! A comment\n{options}\n" + "".join(records)


NETWORK_FILES = {
    "a.s3p": touchstone(),
    "hfss.s3p": touchstone(after="! Gamma 0 1 0 1 0 1\n! Port Impedance48 1 52 -2\n!  50 0\n"),
    "a.ts": "[Version] 2.0\n# MHz Z RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    "[Number of Frequencies] 1\n[Reference] 50\n75\n[Matrix Format] Lower\n[Network Data]\n"
    "300 73.1 42.5\n-12.5 -29.9 73.1 42.5\n[End]\n",
}
LAYOUT_FILES = {
    "full.csv": "Name,Group,X (mm),Y (mm),Z (mm),Amplitude [dB],Phase [deg],On\n"
    "E1,Süd,-1.5,0.25,0,-3.5,0,1\nE2,Süd,0,0.5,0.125,0,-90.5,1\n"
    "E3,Nord,1.5,0.75,0,-6,45,1\nE4,Nord,3,1,0,0,0,0\n",
    "bare.txt": "-1.5 0.25\n0 0.5\n1.5 0.75\n",
}
