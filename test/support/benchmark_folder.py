"""A tiny instance in the benchmark format: a road with a distance table, and air without one."""

ON = "Multimodal Compatibility for Network_"
FILES = {
    "0 Cargo": ["Pickup / Delivery,Types,Unit Weight,Unit Volume", "Delivery,CC1D,10,0.4", "Pickup,CC1P,80,2"],
    "0 Networks": ["Network Name,p-value for distance generation on this Network", "Air,1.5", "Road,1"],
    "0 Vehicles": [
        "Vehicle Type,Weight Capacity,Volume Capacity,Vehicle Network Compatibility,"
        "Must vehicles of this type finally return to their respective starting depots?,Average Speed of Vehicle,"
        "Cost as startingTime",
        "VT1,400,50,Road,1,2,",
        "VT2,200,30,Air,0,4,7.5",
    ],
    "1 Locations and PickUp Delivery details": [
        f"Vertex Category,Sl. No.,Longitude,Latitude,VT1,VT2,CC1D,CC1P,{ON}Road,{ON}Air",
        "Vehicle Depot,VD1,0,0,2,1,0,0,1,1",
        "WareHouse,WH1,3,4,,,20,0,1,0",
        "Transhipment Port,TP1,6,8,,,1,0,1,1",
        "Split Node,NP1,9,12,,,5,2,0,1",
        "Relief Centre,RC1,200,95,,,,9,,1",
    ],
    "1 Vehicle Cargo Compatibility and Loading Unloading Time": [
        "Vehicle Type,CC1D,CC1P",
        "VT2,0.1,0.2",
        "VT1,0.05,-1",
    ],
    "Distance_Matrix_for_Network_Road": [
        "start_point_id,end_point_id,distance",
        "VD1,WH1,5",
        "WH1,VD1,6",
        "VD1,TP1,10",
        "TP1,VD1,10",
        "WH1,TP1,5.5",
        "TP1,WH1,5.5",
    ],
}


def write_benchmark(folder):
    for name, lines in FILES.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder
